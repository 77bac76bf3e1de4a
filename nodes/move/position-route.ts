import * as z from 'zod';
import { readJoints, readPose } from '../../src/control/move/steps';
import { McxError } from '../../src/protocol/errors';
import { MAX_SYSTEM, robotPaths } from '../../src/protocol/robot-application';
import { borrowClient, deployedConnection } from '../kit/runtime/borrowing';
import type { Host } from '../kit/runtime/host';
import { onConnection, serveRoutes } from '../kit/runtime/routes';
import type { MoveRoutes } from './api';

export function servePositionRoute(host: Host): void {
  serveRoutes<MoveRoutes>(host, {
    armPosition: {
      access: 'read',
      input: onConnection.extend({ system: z.int().min(0).max(MAX_SYSTEM), kind: z.enum(['joints', 'pose']) }),
      async handle({ connection, system, kind }) {
        // Not just any instance of a subflow's connection: each may reach another robot.
        const client = borrowClient(host, deployedConnection(host, connection));
        const { joints, toolPose } = robotPaths(system);
        const path = kind === 'joints' ? joints : toolPose;
        if (!(await client.withTree((tree) => tree.find(path)))) {
          const arm = system === 0 ? 'robot arm' : `arm with system number ${system}`;
          throw new McxError('WRONG_PARAMETER_PATH', `This controller has no ${arm}: ${path} is not there.`);
        }
        const value = [await client.get(path)].flat();
        return kind === 'joints' ? readJoints(path, value) : readPose(path, value);
      },
    },
  });
}
