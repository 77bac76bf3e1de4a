import { isBetween, logicPaths, Mode, ModeCommand } from '../../protocol/standard-application';
import { jointMiss, jointsApart } from './arrival';
import { failure, REACTION_MS, type Motion } from './motion';
import { goesToPoint, type Sight } from './sight';
import type { Point, Speeds } from './steps';

const inSemiAuto = ({ condition }: Sight): boolean => condition.mode === Mode.SEMI_AUTO;

/** The command is written once, and never into a change of mode that is under way. */
async function enterSemiAuto(motion: Motion): Promise<Sight> {
  const settled = ({ condition }: Sight): boolean => !isBetween(condition.mode ?? 0);
  const complaint = 'The machine did not change to the mode SEMI_AUTO.';
  const sight = await motion.expect((each) => !settled(each) && complaint);
  if (inSemiAuto(sight)) return sight;
  await motion.write([logicPaths.modeCommand, ModeCommand.SEMI_AUTO]);
  return motion.expect((each) => !inSemiAuto(each) && complaint);
}

async function pause(motion: Motion): Promise<Sight> {
  await motion.write([motion.paths.activateSemiAuto, 0]);
  const sight = await motion.expect((each) => goesToPoint(each) && 'The arm did not pause.');
  // A resume that has been answered by now is too old to excuse a silence since.
  return motion.pauseWanted ? motion.sitOut() : sight;
}

/** The generator's state cannot tell arrival from refusal, and may be old. So the joints decide. */
export async function goToPoint(motion: Motion, target: Point, { omegaMax, alfaMax }: Speeds): Promise<void> {
  const { activateSemiAuto: held, pointTarget, pointMaxVel, pointMaxAcc } = motion.paths;
  const aim = (): Promise<void> =>
    motion.write([held, 0], [pointMaxAcc, alfaMax], [pointMaxVel, omegaMax], [pointTarget, target]);
  motion.show('moving');
  await aim();
  let sight = await enterSemiAuto(motion);
  const whole = jointsApart(sight.joints, target);
  let lastMovedAt = motion.now;
  motion.begun = true;
  for (;;) {
    if (!inSemiAuto(sight)) throw failure('The machine left the mode SEMI_AUTO on the way.');
    const miss = jointMiss(sight.joints, target);
    if (goesToPoint(sight)) lastMovedAt = motion.now;
    else if (!miss) return motion.write([held, 0]);
    else if (motion.now - lastMovedAt > REACTION_MS) {
      throw failure(`The arm stays ${miss} from the point, which may be out of its range.`);
    }
    if (motion.pauseWanted) {
      sight = await pause(motion);
      // Somebody may have used the generator in the meantime.
      await aim();
      lastMovedAt = motion.now;
    } else {
      const share = 1 - jointsApart(sight.joints, target) / whole;
      motion.show(`moving, ${share > 0 ? Math.floor(share * 100) : 0} %`);
      sight = await motion.look(held);
    }
  }
}
