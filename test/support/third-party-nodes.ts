import { installThirdParty, type ThirdPartyName } from '../../scripts/third-party';
import { linkPackageInto } from '../../scripts/user-folder';
import { scratchFolder } from './cleanup';

/** A `userDir` for `launchNodeRed` that has these packages, in the versions that scripts/third-party.ts pins. */
export function userFolderWith(...names: ThirdPartyName[]) {
  const userDir = scratchFolder();
  for (const name of names) linkPackageInto(userDir, name, installThirdParty(name));
  return userDir;
}
