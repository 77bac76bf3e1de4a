"""Decodes the requests on stdin with the vendor's classes, beside what its package builds for the same jobs."""
import json
import math
import sys

import motorcortex
import robot_control
from robot_control.motion_program import MotionProgram, PoseTransformer, Waypoint

types = motorcortex.MessageTypes()
robot_control.init(types)
spec = types.getNamespace("motion_spec")
ARGUMENTS = {
    spec.JOINTMOTION: spec.MoveJ,
    spec.CARTMOTION: spec.MoveL,
    spec.ARC: spec.MoveC,
    spec.SET: spec.Set,
    spec.SETINT: spec.SetInt,
    spec.SETDOUBLE: spec.SetDouble,
    spec.WAIT: spec.Wait,
    spec.WAITINT: spec.WaitInt,
}
HOME = [0, 0, math.pi / 2, 0, math.pi / 2, 0]


class Sent(Exception):
    pass


class Socket:
    def send(self, encoded):
        raise Sent(encoded)


def sent_by(job):
    try:
        job()
    except Sent as sent:
        return sent.args[0]


def describe(encoded):
    message = types.decode(encoded)
    commands = [
        str(ARGUMENTS[command.commandtype].FromString(command.commandarguments))
        for command in getattr(message, "commandlist", [])
    ]
    return {"type": message.DESCRIPTOR.full_name, "text": str(message), "commands": commands, "hex": encoded.hex()}


def at(x, y):
    return [x, y, 0.3, 0, math.pi, 0]


system = int(sys.argv[1])
program = MotionProgram(Socket(), types, use_system_id=system != 0)
program.addMoveJ([Waypoint(HOME)], 0.5, 1)
program.addMoveL([Waypoint(at(0.4, 0), 0.25), Waypoint(at(0.4, 0.1), 0.25)], 0.3, 0.2, 0.5, 1, HOME)
program.addMoveC([Waypoint(at(0.4, 0.1)), Waypoint(at(0.3, 0.1)), Waypoint(at(0.3, 0))], math.pi, 0.1, 0.2, 0.5, 1)
program.addSet("root/Plant/gripper", False)
program.addSet("root/Plant/count", -2)
program.addSet("root/Plant/force", 2.5)
program.addWait(0.5)
program.addWait(-1, "root/Plant/gripper")
program.addWait(3, "root/Logic/state", 4)
jobs = [
    lambda: program.send("Node-RED", system),
    lambda: PoseTransformer(Socket(), types).calcJointToCartPose(HOME, system_id=system),
    lambda: PoseTransformer(Socket(), types).calcCartToJointPose(at(0.4, 0), HOME, system_id=system),
]
ours = [describe(bytes.fromhex(text)) for text in json.load(sys.stdin)]
json.dump({"ours": ours, "theirs": [describe(sent_by(job)) for job in jobs]}, sys.stdout)
