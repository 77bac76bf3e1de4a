import { packml } from './packml-template';

/** Definitions to start from, by their key in the catalogue. */
export const templates = {
  blank: `{
  "initial": "Off",
  "states": {
    "Off": {}
  }
}
`,
  switch: `{
  "initial": "Off",
  "states": {
    "Off": { "on": { "start": "On" } },
    "On": { "on": { "stop": "Off" } }
  }
}
`,
  timed: `{
  "initial": "Idle",
  "variables": { "cycles": 0 },
  "states": {
    "Idle": { "on": { "start": "Fill" } },
    "Fill": { "after": { "time": "2 s", "to": "Mix" } },
    "Mix": { "after": { "time": "5 s", "to": "Drain" } },
    "Drain": {
      "enter": [{ "set": "cycles", "expr": "cycles + 1" }],
      "after": { "time": "2 s", "to": "Idle" }
    }
  },
  "on": { "stop": "Idle" }
}
`,
  signals: `{
  "initial": "Off",
  "signals": {
    "level": "root/Control/dummyDouble",
    "valve": { "path": "root/Control/dummyBool", "safe": false }
  },
  "states": {
    "Off": { "on": { "start": "Filling" } },
    "Filling": {
      "hold": { "valve": true },
      "when": [{ "if": "level >= 80", "to": "Off" }],
      "after": { "time": "2 min", "to": "Fault" }
    },
    "Fault": { "on": { "acknowledge": "Off" } }
  },
  "on": {
    "emergencyStop": "Fault",
    "connectionLost": "Fault",
    "signalsStale": "Fault",
    "writeFailed": "Fault"
  }
}
`,
  packml,
};
