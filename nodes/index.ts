import type { NodeAPI } from 'node-red';
import { systemClock } from '../src/support/clock';
import { registerNodes } from './register';

export = (RED: NodeAPI): void => registerNodes({ RED, clock: systemClock });
