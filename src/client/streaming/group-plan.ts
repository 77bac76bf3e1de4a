import { byteLength } from '../../protocol/decode-value';
import { isOpaque } from '../../protocol/elements';
import { DataType } from '../../protocol/enums';
import { HEAD_BYTES, STAMP_BYTES } from '../../protocol/frames';
import { MAX_FRAME_BYTES, MAX_GROUP_PATHS } from '../../protocol/limits';
import type { ParameterInfo } from '../../protocol/messages';
import { chunkBySize } from '../../support/collections';
import type { GroupSpec } from './group';
import type { Subscription } from './subscription';

/** How many opaque values of one subscription get a group to end. A branch may hold more than a controller has groups. */
export const MAX_EXACT_OPAQUE = 8;
const FRAME_ROOM = MAX_FRAME_BYTES - HEAD_BYTES;

type Members = readonly ParameterInfo[];

/** The frame format is not known beforehand, so this allows for the one with a stamp before each value. */
const bytesInFrame = (info: ParameterInfo): number => STAMP_BYTES + byteLength(info);
const opaque = (info: ParameterInfo): boolean => isOpaque(info.dataType);

export function fitsFrame(info: ParameterInfo): boolean {
  return bytesInFrame(info) <= FRAME_ROOM;
}

/** Gathers members for one group, as long as they fit a frame and only one of them is opaque. */
class SharedGroup {
  readonly members = new Set<ParameterInfo>();
  readonly users: Subscription[] = [];
  private bytes = 0;
  private opaques = 0;

  constructor(readonly divider: number) {}

  admit(user: Subscription, members: Members): boolean {
    const added = members.filter((info) => !this.members.has(info));
    const bytes = added.reduce((sum, info) => sum + bytesInFrame(info), this.bytes);
    const opaques = this.opaques + added.filter(opaque).length;
    if (this.members.size + added.length > MAX_GROUP_PATHS || bytes > FRAME_ROOM || opaques > 1) return false;
    for (const info of added) this.members.add(info);
    [this.bytes, this.opaques] = [bytes, opaques];
    this.users.push(user);
    return true;
  }
}

/** Only a frame's last member has a true length, so opaque values go last. */
function spec(scope: string, divider: number, members: Members, name?: string): GroupSpec {
  const paths = members.toSorted((a, b) => Number(opaque(a)) - Number(opaque(b))).map(({ path }) => path);
  const last = members.findLast(opaque)?.path;
  return { key: JSON.stringify([scope, name, divider, last, paths.toSorted()]), divider, paths, name };
}

function pack(members: Members): Members[] {
  return chunkBySize(members, bytesInFrame, FRAME_ROOM, MAX_GROUP_PATHS);
}

/** Parts that each fit a frame, and in which an opaque value has no other beside it, or with `alone` nothing at all. */
function split(members: Members, alone: boolean): Members[] {
  // BYTES come first, since a user type is often a structure that fills its size anyway.
  const isUserType = (info: ParameterInfo): number => Number(info.dataType !== DataType.BYTES);
  const opaques = members.filter(opaque).sort((a, b) => isUserType(a) - isUserType(b));
  const exact = opaques.slice(0, MAX_EXACT_OPAQUE);
  const rest = [...members.filter((info) => !opaque(info)), ...opaques.slice(MAX_EXACT_OPAQUE)];
  if (!alone) rest.push(...exact.splice(0, 1));
  return [...pack(rest), ...exact.map((info) => [info])];
}

/**
 * The groups that each subscription should use. A controller has room for few, so subscriptions with the same divider
 * are packed together; each stays whole in one group if it can, so that its values come from one cycle.
 */
export function planGroups(subscriptions: ReadonlyMap<Subscription, number>): Map<Subscription, GroupSpec[]> {
  const plan = new Map<Subscription, GroupSpec[]>();
  const shared: SharedGroup[] = [];
  const share = (user: Subscription, members: Members): boolean => {
    const { divider } = user.options;
    if (shared.some((home) => home.divider === divider && home.admit(user, members))) return true;
    const home = new SharedGroup(divider);
    const admitted = home.admit(user, members);
    if (admitted) shared.push(home);
    return admitted;
  };

  for (const [subscription, serial] of subscriptions) {
    const { divider, group, exclusive } = subscription.options;
    const { opaqueAlone } = subscription;
    const members = [...new Set(subscription.targets.map(({ info }) => info))];
    if (group) {
      // Others count on finding the paths under this name, so it is split only where it must be.
      const nameOf = (part: number): string => (part === 0 ? group : `${group}-${part + 1}`);
      plan.set(
        subscription,
        pack(members).map((part, index) => spec('', divider, part, nameOf(index))),
      );
    } else if (exclusive || opaqueAlone || members.length === 0 || !share(subscription, members)) {
      const scope = JSON.stringify([exclusive && serial, opaqueAlone]);
      plan.set(
        subscription,
        split(members, opaqueAlone).map((part) => spec(scope, divider, part)),
      );
    }
  }

  for (const { divider, members, users } of shared) {
    const specs = [spec('', divider, [...members])];
    for (const user of users) plan.set(user, specs);
  }
  return plan;
}
