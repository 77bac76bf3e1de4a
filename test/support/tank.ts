/** A definition with nested states, a held signal and an interlock. */
export const tank = {
  initial: 'Off',
  signals: { level: 'root/Tank/level', lidOpen: 'root/Tank/lidOpen', pump: { path: 'root/Tank/pumpOn', safe: false } },
  when: { if: 'lidOpen', to: 'Fault' },
  on: { connectionLost: 'Fault', signalsStale: 'Fault' },
  states: {
    Off: { on: { start: 'Running' } },
    Running: {
      initial: 'Filling',
      on: { stop: 'Off' },
      states: {
        Filling: { hold: { pump: true }, when: { if: "held(level >= 80, '200 ms')", to: 'Full' } },
        Full: { when: { if: 'level < 20', to: 'Filling' } },
      },
    },
    Fault: { on: { acknowledge: 'Off' } },
  },
};
