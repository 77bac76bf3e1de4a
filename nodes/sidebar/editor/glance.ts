/** Shortens the numbers in a text. Six digits are enough at a glance, and a tooltip has them all. */
export function sixDigits(text: string): string {
  return text.replace(/-?\d+\.\d{5,}(e[+-]?\d+)?/g, (number) => String(Number(Number(number).toPrecision(6))));
}
