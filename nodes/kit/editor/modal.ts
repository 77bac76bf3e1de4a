import { RED, t, type Button } from './red';

export interface ModalAction {
  text: string;
  /** False keeps the modal open. */
  run(): boolean | Promise<boolean>;
}

const CONTROLS = 'input, textarea, button';
let anyOpen = false;

/** Node-RED's shade stops the mouse, but the keyboard would still reach what lies under it. */
function keepKeysIn(box: JQuery, event: KeyboardEvent, cancel: () => void): void {
  event.stopPropagation();
  const controls = box.find(CONTROLS).toArray();
  const place = controls.indexOf(document.activeElement as HTMLElement);
  if (event.key === 'Escape') cancel();
  else if (event.key === 'Tab')
    controls.at(event.shiftKey ? Math.max(place, 0) - 1 : (place + 1) % controls.length)?.focus();
  else if (place >= 0 || document.activeElement === document.body) return;
  event.preventDefault();
}

/** A modal with Cancel and the given buttons. There is one at a time. */
export function modal(content: JQuery, actions: ModalAction[]): { isOpen(): boolean } {
  if (anyOpen) return { isOpen: () => false };
  let open = (anyOpen = true);
  const opener = document.activeElement as HTMLElement | null;
  const onKey = (event: KeyboardEvent): void => keepKeysIn(box, event, close);
  const close = (): void => {
    if (!open) return;
    open = anyOpen = false;
    window.removeEventListener('keydown', onKey, true);
    // Its buttons stay on the page while it slides away.
    box.prop('inert', true);
    notification.close();
    opener?.focus();
  };
  const buttons: Button[] = actions.map((action, index) => ({
    text: action.text,
    class: index === actions.length - 1 ? 'primary' : '',
    click: () => void Promise.resolve(action.run()).then((finished) => finished && close()),
  }));
  const notification = RED.notify(content.addClass('mcx-modal'), {
    modal: true,
    fixed: true,
    buttons: [{ text: t('common.cancel'), click: close }, ...buttons],
  });
  const box = content.parent().attr({ role: 'dialog', 'aria-modal': 'true' });
  window.addEventListener('keydown', onKey, true);
  // After Node-RED 5 has given the focus to the first button.
  window.setTimeout(() => box.find(CONTROLS)[0]?.focus({ preventScroll: true }));
  return { isOpen: () => open };
}
