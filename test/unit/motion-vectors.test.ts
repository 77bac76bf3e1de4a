import assert from 'node:assert/strict';
import { decodeEnvelope, encodeEnvelope, withoutId } from '../../src/protocol/envelope';
import { decodeCommand, encodeCommands } from '../../src/protocol/motion-commands';
import vectors from '../fixtures/motion-vectors.json';

const decode = (hex) => decodeEnvelope(Buffer.from(`80000001${hex}`, 'hex'));
const encode = (message) => withoutId(encodeEnvelope(1, message)).toString('hex');

function moveOf({ type, waypoints, vMax = 0, aMax = 0, omegaMax, alfaMax, referenceJoint, angle }) {
  return {
    constraint: { type: 2, velaccValues: { vMax, aMax, omegaMax, alfaMax } },
    waypoints: waypoints.map(({ pose, smoothing, segmentVelocity }) => ({
      pose: { coordinates: pose },
      constraint: { type: type === 'moveJ' ? 1 : 0, factor: smoothing },
      segmentVelocity,
    })),
    ...(referenceJoint && { referenceJoint: { coordinates: referenceJoint } }),
    ...(angle && { angle }),
  };
}

function commandOf(input) {
  const { type, moves, ...body } = input;
  if (moves) {
    const cartMove = moves.map((move) => ({ [move.type.toLowerCase()]: moveOf(move) }));
    return { type: 'ComposedCartMove', body: { cartMove } };
  }
  return { type: type[0].toUpperCase() + type.slice(1), body: body.waypoints ? moveOf(input) : body };
}

describe("motion messages, against bytes from the vendor's robot package", () => {
  for (const { name, input, hex } of vectors.programs) {
    it(`writes and reads the program "${name}"`, () => {
      const commands = input.commands.map(commandOf);
      const type = input.system_id ? 'MotionProgramV1' : 'MotionProgram';
      const body = { name, id: input.id, systemId: input.system_id, commandlist: encodeCommands(commands) };
      assert.equal(encode({ type, body }), hex);
      const read = decode(hex);
      assert.equal(read.type, type);
      assert.deepEqual(read.body.commandlist.map(decodeCommand), commands);
    });
  }

  for (const { name, message, input, hex } of vectors.kinematicsRequests) {
    it(`writes the ${name} kinematics request`, () => {
      const type = message.split('.')[1];
      const entry = {
        cartpose: { coordinates: input.cartpose, id: input.poseId },
        jointpose: { coordinates: input.jointpose, id: input.poseId },
        frameType: input.frame_type,
        jointtwist: { coordinates: [] },
        carttwist: { coordinates: [] },
      };
      assert.equal(encode({ type, body: { [type.toLowerCase()]: [entry] } }), hex);
    });
  }

  it('names a command that it cannot read', () => {
    const commandarguments = Buffer.from([0x0a, 0x7f]);
    assert.throws(() => decodeCommand({ id: 3, commandtype: 42, commandarguments }), /Command 3 has the unknown type/);
    assert.throws(() => decodeCommand({ id: 3, commandtype: 1, commandarguments }), /Command 3, a MoveL, is damaged/);
  });
});
