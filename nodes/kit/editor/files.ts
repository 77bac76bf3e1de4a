import { decodeText } from '../../../src/support/decode-text';
import { t } from './red';
import { reasonOf } from './server';
import { element, notify } from './widgets';

const MAX_UPLOAD_BYTES = 4 * 1024 * 1024;

export function download(name: string, text: string): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([text], { type: 'application/octet-stream' }));
  link.download = name;
  link.click();
  window.setTimeout(() => URL.revokeObjectURL(link.href), 10_000);
}

async function textOf(file: File): Promise<string> {
  if (file.size > MAX_UPLOAD_BYTES) throw new Error(t('files.tooLarge'));
  const { text, guessed } = decodeText(new Uint8Array(await file.arrayBuffer()));
  if (guessed) notify('warning', t('files.guessed'));
  return text;
}

export function chooseTextFile(chosen: (text: string) => void): void {
  const input = element('input').attr('type', 'file');
  input.on('change', () => {
    const file = (input[0] as HTMLInputElement).files?.[0];
    if (file)
      textOf(file).then(chosen, (error: unknown) =>
        notify('error', t('files.unreadable', { reason: reasonOf(error) })),
      );
  });
  input.trigger('click');
}
