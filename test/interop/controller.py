"""A small controller on real NNG and the vendor's message classes. It shares no code with the product."""

import argparse
import json
import os
import random
import struct
import threading
import time
import zlib

import pynng
from motorcortex import motorcortex_pb2 as pb

with open(os.path.join(os.path.dirname(pb.__file__), "motorcortex_hash.json")) as file:
    HASHES = {entry["type"].split(".")[1]: int(entry["hash"], 16) for entry in json.load(file)}
NAMES = {number: name for name, number in HASHES.items()}
CODES = dict(INT8="b", UINT8="B", INT16="h", UINT16="H", INT32="i", UINT32="I", INT64="q", UINT64="Q",
             BOOL="?", FLOAT="f", DOUBLE="d", CHAR="s", STRING="s", BYTES="s", USER_TYPE="s")
CYCLE_NS = 1_000_000
GETS = ("GetParameterMsg", "GetParameterListMsg")


class Parameter:
    def __init__(self, number, path, type_name, count, values=(), kind=pb.INPUT):
        code = CODES[type_name]
        size = struct.calcsize(code)
        self.info = pb.ParameterInfo(
            id=number, data_type=pb.DataType.Value(type_name), data_size=size, number_of_elements=count, flags=0,
            permissions=0o775, param_type=kind, group_id=pb.OPERATOR, unit=number % 3, path=path)
        start = values if isinstance(values, bytes) else b"".join(struct.pack(f"<{code}", each) for each in values)
        self.own = bytearray(start.ljust(size * count, b"\0"))
        self.forced = None

    def read(self):
        return self.forced or self.own

    def patched(self, message):
        start = message.offset.offset * self.info.data_size if message.HasField("offset") else 0
        if start + len(message.value) > len(self.own):
            raise ValueError("too long")
        return self.own[:start] + message.value + self.own[start + len(message.value):]


def build_tree(options):
    specs = [("root/Plant/cycle", "DOUBLE", 1, (), pb.OUTPUT)]
    for name, code in CODES.items():
        specs.append((f"root/Types/{name}", name, 16 if code == "s" else 1))
        if code != "s":
            specs.append((f"root/Types/{name}_array", name, 3))
    if options.other_tree:
        specs = [("root/Plant/label", "STRING", 9, b"second"), ("root/Plant/level", "INT16", 2, (-7, 8))] + specs[::-1]
    else:
        specs += [("root/Plant/level", "DOUBLE", 1, (1.5,)), ("root/Plant/label", "STRING", 32, b"first")]
    for n in range(options.parameters):
        type_name, values = [("DOUBLE", (n / 8,)), ("INT32", (n, -n)), ("STRING", f"text {n}".encode()),
                             ("UINT64", (2**64 - 1 - n,)), ("BOOL", (n % 2,)), ("FLOAT", (n / 3,))][n % 6]
        path = f"root/Machine/AxesControl/actuatorControlLoop{n // 100:04}/positionController/setting{n % 100:02}"
        specs.append((path, type_name, len(values) + (type_name == "STRING"), values, pb.PARAMETER))
    if options.pulse:
        specs.append(("root/Plant/pulse", "BOOL", 1, (), pb.OUTPUT))
    if options.echo:
        specs += [("root/Plant/trigger", "DOUBLE", 1, (), pb.OUTPUT), ("root/Plant/echo", "DOUBLE", 1)]
    for n in range(options.doubles):
        specs.append((f"root/Signals/value{n}", "DOUBLE", 1, (n + 0.5,), pb.OUTPUT))
    for n in range(options.setpoints):
        specs.append((f"root/Setpoints/value{n}", "DOUBLE", 1))
    return {spec[0]: Parameter(number + 1, *spec) for number, spec in enumerate(specs)}


class Echo:
    """Flips root/Plant/trigger some cycles after each write to root/Plant/echo, and times the write that follows."""

    def __init__(self, trigger, warm_up, seconds):
        self.trigger, self.warm_up, self.seconds = trigger, warm_up, seconds
        self.level, self.cycles_left, self.wrong, self.times = 0, 0, 0, []
        self.began = self.flipped = None

    def cycle(self):
        self.cycles_left -= 1
        if self.cycles_left != 0:
            return False
        self.level = 1 - self.level
        self.trigger.own = bytearray(struct.pack("<d", self.level))
        self.flipped = time.perf_counter()
        return True

    def written(self, value, arrived):
        self.wrong += value != struct.pack("<d", self.level) or self.cycles_left > 0
        self.began = self.began or arrived
        measured = arrived - self.began - self.warm_up
        if measured > 0:
            self.times.append((arrived - self.flipped) * 1000)
        if measured < self.seconds:
            self.cycles_left = random.randint(15, 25)
            return
        times = sorted(self.times)
        print("result", json.dumps(dict(count=len(times), wrong=self.wrong, medianMs=times[len(times) // 2],
                                        p99Ms=times[len(times) * 99 // 100])), flush=True)


class Controller:
    def __init__(self, options):
        self.options = options
        self.tree = build_tree(options)
        self.hash = zlib.crc32(b"".join(each.info.SerializeToString() for each in self.tree.values()))
        self.groups = {}
        self.next_id = 0x010203 if options.other_tree else 1
        self.lock = threading.Lock()
        self.echo = options.echo and Echo(self.tree["root/Plant/trigger"], *options.echo)

    def reading(self, path):
        if path not in self.tree:
            return pb.ParameterMsg(value=b"", status=pb.WRONG_PARAMETER_PATH)
        return pb.ParameterMsg(value=bytes(self.tree[path].read()), info=self.tree[path].info, status=pb.OK)

    def create_group(self, request):
        # Members go in the reverse of the order asked for.
        members = [self.tree[path] for path in reversed(request.paths)]
        if request.alias not in self.groups:
            self.groups[request.alias] = dict(id=self.next_id, divider=request.frq_divider, members=members, frame=None)
            self.next_id += 1
        group = self.groups[request.alias]
        reply = pb.GroupStatusMsg(id=group["id"], alias=request.alias, status=pb.OK)
        offset = 0
        for index, member in enumerate(group["members"]):
            size = len(member.own) + (16 if self.options.frames == 0 else 0)
            reply.params.add(index=index, offset=offset, size=size, info=member.info, status=pb.OK)
            if member.info.path == "root/Plant/cycle":
                group["cycle_at"] = 20 + offset
            offset += size
        return reply

    def answer(self, name, request):
        if name == "LoginMsg":
            return pb.StatusMsg(status=pb.OK if request.password == self.options.password else pb.WRONG_PASSWORD)
        if name == "RestoreSessionMsg":
            return pb.StatusMsg(status=pb.OK if request.token == str(os.getpid()) else pb.PERMISSION_DENIED)
        if name == "GetSessionTokenMsg":
            return pb.SessionTokenMsg(token=str(os.getpid()), status=pb.OK)
        if name == "GetParameterTreeHashMsg":
            return pb.ParameterTreeHashMsg(hash=self.hash, status=pb.OK)
        if name == "GetParameterTreeMsg":
            return pb.ParameterTreeMsg(params=[each.info for each in self.tree.values()], hash=self.hash, status=pb.OK)
        if name == "GetParameterMsg":
            return self.reading(request.path)
        if name == "GetParameterListMsg":
            return pb.ParameterListMsg(params=[self.reading(each.path) for each in request.params], status=pb.OK)
        if name == "CreateGroupMsg":
            return self.create_group(request)
        if name == "RemoveGroupMsg":
            return pb.StatusMsg(status=pb.OK if self.groups.pop(request.alias, None) else pb.FAILED)
        if name in ("SetParameterMsg", "SetParameterListMsg"):
            for each in getattr(request, "params", [request]):
                self.tree[each.path].own = self.tree[each.path].patched(each)
                print("set", each.path, each.value.hex(), flush=True)
        elif name == "OverwriteParameterMsg":
            self.tree[request.path].forced = self.tree[request.path].patched(request)
        elif name == "ReleaseParameterMsg":
            self.tree[request.path].forced = None
        elif name not in ("LogoutMsg", "SaveMsg"):
            return None  # As on an older controller, a request that it does not know gets no answer.
        for group in self.groups.values():
            group["frame"] = None
        return pb.StatusMsg(status=pb.OK)

    def delay_ms(self, name):
        options = self.options
        delay = options.lag + random.uniform(0, options.jitter)
        if name == "SaveMsg":
            delay += options.save
        if name in GETS and options.get_cycle:
            delay += -(time.monotonic() * 1000 + delay) % options.get_cycle
        return delay

    def serve(self, context):
        """One worker. NNG hands each request to whichever context is free."""
        while True:
            data = context.recv()
            arrived = time.perf_counter()
            name = NAMES[struct.unpack_from("<I", data)[0]]
            if delay := self.delay_ms(name):
                time.sleep(delay / 1000)
            with self.lock:
                try:
                    request = getattr(pb, name).FromString(data[4:])
                    reply = self.answer(name, request)
                    if self.echo and name == "SetParameterMsg":
                        self.echo.written(request.value, arrived)
                    if self.options.trace:
                        print("applied", name, getattr(request, "alias", getattr(request, "path", "")), flush=True)
                except (KeyError, ValueError):
                    reply = pb.StatusMsg(status=pb.FAILED)
            if reply is None and self.options.refuse_unknown:
                reply = pb.StatusMsg(status=pb.FAILED_TO_DECODE)
            if reply is not None:
                context.send(struct.pack("<I", HASHES[reply.DESCRIPTOR.name]) + reply.SerializeToString())

    def frame(self, group, cycle, stamp):
        head = group["id"].to_bytes(3, "little") + bytes([self.options.frames])
        if self.options.frames == 0:
            frame = bytearray(head + b"".join(stamp + member.read() for member in group["members"]))
        else:
            # Kept between cycles, or Python could not publish thousands of values at 1 kHz.
            frame = group["frame"] = group["frame"] or bytearray(head + stamp + b"".join(m.read() for m in group["members"]))
            frame[4:20] = stamp
        if "cycle_at" in group:
            struct.pack_into("<d", frame, group["cycle_at"], cycle)
        last = group["members"][-1]
        if last.info.data_type == pb.STRING:
            return bytes(frame[:len(frame) - len(last.own) + last.read().index(0) + 1])
        return bytes(frame)

    def publish(self, socket):
        epoch, began = time.time_ns(), time.monotonic_ns()
        cycle = 0
        while True:
            cycle += 1
            wait = began + cycle * CYCLE_NS - time.monotonic_ns()
            # When it is behind it catches up gently: NNG drops whatever overruns its short queue.
            time.sleep(max(wait, CYCLE_NS / 10) / 1e9)
            stamp = struct.pack("<QQ", *divmod(epoch + cycle * CYCLE_NS, 10**9))
            with self.lock:
                if self.options.pulse:
                    self.tree["root/Plant/pulse"].own[0] = cycle % self.options.pulse < 2
                if self.options.pulse or self.echo and self.echo.cycle():
                    for group in self.groups.values():
                        group["frame"] = None
                frames = [self.frame(group, cycle, stamp) for group in self.groups.values() if cycle % group["divider"] == 0]
            for frame in frames:
                socket.send(frame)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("ports", type=int, nargs=2)
    parser.add_argument("--frames", type=int, default=1)
    parser.add_argument("--cert")
    parser.add_argument("--password", default="")
    parser.add_argument("--other-tree", action="store_true")
    parser.add_argument("--refuse-unknown", action="store_true")
    parser.add_argument("--parameters", type=int, default=0)
    parser.add_argument("--doubles", type=int, default=0)
    parser.add_argument("--setpoints", type=int, default=0)
    parser.add_argument("--pulse", type=int, default=0, help="root/Plant/pulse is true for 2 of every so many cycles")
    parser.add_argument("--echo", type=float, nargs=2, help="seconds to warm up and to time reactions for")
    parser.add_argument("--workers", type=int, default=1, help="NNG contexts that serve requests side by side")
    parser.add_argument("--lag", type=float, default=0, help="ms that each request takes before it is applied")
    parser.add_argument("--jitter", type=float, default=0, help="up to this many ms more, at random")
    parser.add_argument("--get-cycle", type=float, default=0, help="a get waits for the next cycle of this many ms")
    parser.add_argument("--save", type=float, default=0, help="ms that a save takes")
    parser.add_argument("--trace", action="store_true", help="print every request as it is applied, not only sets")
    options = parser.parse_args()

    random.seed(1)
    controller = Controller(options)
    sockets = [pynng.Rep0(), pynng.Pub0(send_buffer_size=1024)]
    for socket, port in zip(sockets, options.ports):
        if options.cert:
            socket.tls_config = pynng.TLSConfig(pynng.TLSConfig.MODE_SERVER, cert_key_file=options.cert)
        socket.listen(f"{'wss' if options.cert else 'ws'}://127.0.0.1:{port}")
    threading.Thread(target=controller.publish, args=(sockets[1],), daemon=True).start()
    for _ in range(options.workers - 1):
        threading.Thread(target=controller.serve, args=(sockets[0].new_context(),), daemon=True).start()
    print("listening", flush=True)
    controller.serve(sockets[0].new_context())


if __name__ == "__main__":
    main()
