/** The PackML state model. Stop is a handler of Running, and Abort one of Cleared, so each is written once. */
export const packml = `{
  "initial": "Stopped",
  "states": {
    "Cleared": {
      "initial": "Clearing",
      "on": { "abort": "Aborting" },
      "states": {
        "Clearing": {
          "enter": [{ "send": "stateNumber", "value": 1 }],
          "on": { "stateComplete": "Stopped" }
        },
        "Stopped": {
          "enter": [{ "send": "stateNumber", "value": 2 }],
          "on": { "reset": "Running" }
        },
        "Stopping": {
          "enter": [{ "send": "stateNumber", "value": 7 }],
          "on": { "stateComplete": "Stopped" }
        },
        "Running": {
          "initial": "Resetting",
          "on": { "stop": "Stopping" },
          "states": {
            "Resetting": {
              "enter": [{ "send": "stateNumber", "value": 15 }],
              "on": { "stateComplete": "Idle" }
            },
            "Idle": {
              "enter": [{ "send": "stateNumber", "value": 4 }],
              "on": { "start": "Starting" }
            },
            "Starting": {
              "enter": [{ "send": "stateNumber", "value": 3 }],
              "on": { "stateComplete": "Execute", "hold": "Holding" }
            },
            "Execute": {
              "enter": [{ "send": "stateNumber", "value": 6 }],
              "on": { "complete": "Completing", "hold": "Holding", "suspend": "Suspending" }
            },
            "Completing": {
              "enter": [{ "send": "stateNumber", "value": 16 }],
              "on": { "stateComplete": "Complete" }
            },
            "Complete": {
              "enter": [{ "send": "stateNumber", "value": 17 }],
              "on": { "reset": "Resetting" }
            },
            "Holding": {
              "enter": [{ "send": "stateNumber", "value": 10 }],
              "on": { "stateComplete": "Held" }
            },
            "Held": {
              "enter": [{ "send": "stateNumber", "value": 11 }],
              "on": { "unhold": "Unholding" }
            },
            "Unholding": {
              "enter": [{ "send": "stateNumber", "value": 12 }],
              "on": { "stateComplete": "Execute", "hold": "Holding" }
            },
            "Suspending": {
              "enter": [{ "send": "stateNumber", "value": 13 }],
              "on": { "hold": "Holding", "stateComplete": "Suspended" }
            },
            "Suspended": {
              "enter": [{ "send": "stateNumber", "value": 5 }],
              "on": { "hold": "Holding", "unsuspend": "Unsuspending" }
            },
            "Unsuspending": {
              "enter": [{ "send": "stateNumber", "value": 14 }],
              "on": { "stateComplete": "Execute", "hold": "Holding" }
            }
          }
        }
      }
    },
    "Aborting": {
      "enter": [{ "send": "stateNumber", "value": 8 }],
      "on": { "stateComplete": "Aborted" }
    },
    "Aborted": {
      "enter": [{ "send": "stateNumber", "value": 9 }],
      "on": { "clear": "Cleared" }
    }
  }
}
`;
