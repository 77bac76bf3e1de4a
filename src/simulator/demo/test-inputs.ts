import type { Module } from '../module';

const SCALARS = ['Double', 'Float', 'Bool', 'Int8', 'Uint8', 'Int16', 'Uint16', 'Int32', 'Uint32', 'Int64', 'Uint64'];
const VECTORS = ['Double', 'Float', 'Bool'];

/** An input of each type, under the names that the vendor's clients use in their examples. */
export function testInputs(): Module {
  return {
    initPhase1(module) {
      module.setType('TestInputs');
      for (const type of SCALARS) module.addParameter(`dummy${type}`, { type });
      for (const type of VECTORS) module.addParameter(`dummy${type}Vec`, { type, length: 5 });
      module.addParameter('dummyString', { type: 'string', length: 1024 });
    },
  };
}
