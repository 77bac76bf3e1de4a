"""The vendor's Python client at the work of job.ts."""

import itertools
import json
import os
import sys
import threading
import time

import motorcortex

job = json.loads(sys.argv[1])
req, sub = motorcortex.connect(job["url"], motorcortex.MessageTypes(), motorcortex.ParameterTree(), timeout_ms=5000, login="", password="",
                               req_number_of_threads=job.get("threads", 2))
tally = dict(count=0, lost=0, wrong=0)
last_cycle = None


def on_frame(values):
    global last_cycle
    # The test controller lays a group out in reverse.
    cycle = values[-1].value[0]
    tally["count"] += 1
    tally["lost"] += 0 if last_cycle is None else cycle - last_cycle - 1
    tally["wrong"] += values[-2].value[0] != 0.5
    last_cycle = cycle


def ask_in_bursts():
    paths = [f"root/Signals/value{index}" for index in range(1000)]
    while True:
        for index, reply in enumerate([req.getParameter(path) for path in paths]):
            tally["wrong"] += reply.get().value[0] != index + 0.5
            tally["count"] += 1


def set_in_bursts():
    paths = [f"root/Setpoints/value{index}" for index in range(1000)]
    for burst in itertools.count():
        for reply in [req.setParameter(path, burst + index + 0.5) for index, path in enumerate(paths)]:
            tally["wrong"] += reply.get().status != motorcortex.OK
            tally["count"] += 1


if job["work"] == "stream":
    paths = ["root/Plant/cycle"] + [f"root/Signals/value{index}" for index in range(job["doubles"] - 1)]
    subscription = sub.subscribe(paths, "python", 1)
    subscription.get(timeout_ms=5000)
    subscription.notify(on_frame)
else:
    threading.Thread(target=set_in_bursts if job["work"] == "sets" else ask_in_bursts, daemon=True).start()

time.sleep(job["warmUpS"])
tally.update(count=0, lost=0)
cpu, began = time.process_time(), time.monotonic()
time.sleep(job["seconds"])
print("result", json.dumps(dict(tally, cpuSeconds=time.process_time() - cpu, seconds=time.monotonic() - began)), flush=True)
os._exit(0)
