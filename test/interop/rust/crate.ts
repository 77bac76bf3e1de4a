import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { root } from '../../support/processes';

export const CRATE_VERSION = '0.5.0';
export const rustCache = join(root, '.cache', 'rust');
export const cargoEnvironment = { ...process.env, CARGO_TARGET_DIR: join(rustCache, 'target') };

/** A copy of the vendor's crate, fetched by cargo, without the C++ sources of its server. */
export function vendorCrate() {
  const copy = join(rustCache, `motorcortex-rust-${CRATE_VERSION}`);
  if (existsSync(join(copy, 'Cargo.toml'))) return copy;
  const fetcher = join(rustCache, 'fetch');
  mkdirSync(join(fetcher, 'src'), { recursive: true });
  writeFileSync(join(fetcher, 'src/lib.rs'), '');
  writeFileSync(
    join(fetcher, 'Cargo.toml'),
    `[package]\nname = "fetch"\nedition = "2021"\n[dependencies]\nmotorcortex-rust = "=${CRATE_VERSION}"\n`,
  );
  const metadata = execFileSync('cargo', ['metadata', '--format-version', '1'], { cwd: fetcher, maxBuffer: 2 ** 26 });
  const { manifest_path: manifest } = JSON.parse(metadata).packages.find(({ name }) => name === 'motorcortex-rust');
  cpSync(dirname(manifest), copy, { recursive: true, filter: (path) => !/\.(cpp|h)$/.test(path) });
  return copy;
}
