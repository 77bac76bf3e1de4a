"""Drives the vendor's client, unchanged, against a controller, and prints what it saw as JSON."""

import json
import sys
import threading

import motorcortex

url, certificate = sys.argv[1], sys.argv[2] or None
DOUBLE, VECTOR, TEXT, LARGE = (f"root/Control/dummy{name}" for name in ("Double", "DoubleVec", "String", "Uint64"))
types = motorcortex.MessageTypes()
seen = {}


def connect(password):
    tree = motorcortex.ParameterTree()
    return tree, *motorcortex.connect(url, types, tree, certificate=certificate, timeout_ms=5000, login="op", password=password)


try:
    connect("wrong")
except motorcortex.McxLoginError as error:
    seen["refusal"] = error.status

tree, req, sub = connect("pw")
seen["paths"] = len(tree.getParameterTree())
# The client asks for the compressed tree where it can, so the plain one, which is over 1 MiB, is asked for as well.
plain = req.send(types.encode(types.createType("motorcortex.GetParameterTreeMsg"))).get()
seen["plainTree"] = [len(plain.params), plain.ByteSize()]

seen["statuses"] = [reply.get().status for reply in [req.setParameter(VECTOR, [1.0, 2.0, 3.0, 4.0, 5.0])]]
seen["statuses"].append(req.setParameter(VECTOR, [9.0, 8.0], offset=2).get().status)
seen["statuses"].append(req.setParameterList([dict(path=TEXT, value="Maß"), dict(path=LARGE, value=2**64 - 1)]).get().status)
seen["statuses"].append(req.overwriteParameter(DOUBLE, 1.5, force_activate=True).get().status)
seen["statuses"].append(req.setParameter(DOUBLE, 2.5).get().status)
seen["forced"] = req.getParameter(DOUBLE).get().value
seen["statuses"].append(req.releaseParameter(DOUBLE).get().status)
seen["list"] = [repr(each.value) for each in req.getParameterList([DOUBLE, VECTOR, LARGE, TEXT]).get().params]
seen["unknown"] = req.getParameter("root/Nothing").get().status

frames, enough = [], threading.Event()
subscription = sub.subscribe([DOUBLE, VECTOR, LARGE, TEXT], "vendor", 10)
subscription.get(timeout_ms=5000)
subscription.notify(lambda values: (frames.append(values), len(frames) >= 20 and enough.set()))
enough.wait(10)
seen["streamed"] = [repr(each.value) for each in frames[19]]
times = [motorcortex.timespec_to_nsec(frame[0].timestamp) for frame in frames[:20]]
seen["periodsMs"] = sorted({round((later - earlier) / 1e6) for earlier, later in zip(times, times[1:])})
seen["statuses"].append(sub.unsubscribe(subscription).get().status)

sub.close()
req.close()
print("result", json.dumps(seen))
