// Whatever is exported here has to be kept.
export { StateMachine } from './fsm/machine';
export type { EventStatus, MachineEvent, MachineOptions, MachineSnapshot, StateSpec } from './fsm/types';
export { connect, type ConnectOptions, type Controller, type Frame } from './library/controller';
export { simulate, type Simulation, type SimulationOptions } from './library/simulation';
export type { Value } from './protocol/elements';
export { McxError, type ErrorCode } from './protocol/errors';
export type { ParameterSpec } from './protocol/parameter-spec';
export type { Module, ModuleContext } from './simulator/module';
export type { ParameterHandle } from './simulator/parameter';
