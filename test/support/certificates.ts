import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const certificatePath = (name) => join(__dirname, '../fixtures/tls', `${name}.pem`);

export function certificate(name) {
  const pem = readFileSync(certificatePath(name));
  return { cert: pem, key: pem };
}
