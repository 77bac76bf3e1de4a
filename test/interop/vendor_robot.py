"""Runs the vendor's robot package, unchanged, against a controller: URL, certificate. Prints what it saw as JSON."""

import inspect
import json
import sys
import time
from math import pi

import motorcortex
import robot_control
from robot_control import InterpreterStates, MotionProgram, PoseTransformer, RobotCommand, Waypoint

ARM = "root/ManipulatorControl"
FLAG, COUNT, LEVEL = (f"root/Control/dummy{name}" for name in ("Bool", "Int32", "Double"))
HOME = [0, 0, pi / 2, 0, pi / 2, 0]
FAST = dict(velocity=0.5, acceleration=2)

public = {
    method.__code__: f"{kind.__name__}.{name}"
    for kind in (RobotCommand, MotionProgram, PoseTransformer)
    for name, method in inspect.getmembers(kind, inspect.isfunction)
    if not name.startswith("_")
}
unused = dict(public)
# A profiler sees each call without anything of the package being replaced.
sys.setprofile(lambda frame, event, _: event == "call" and unused.pop(frame.f_code, None))

types = motorcortex.MessageTypes()
robot_control.init(types)
req, sub = motorcortex.connect(
    sys.argv[1], types, motorcortex.ParameterTree(), certificate=sys.argv[2], timeout_ms=10_000, login="", password=""
)
robot, transformer = RobotCommand(req, types), PoseTransformer(req, types)
checks = []


def expect(what, seen, wanted):
    checks.append([what, seen, wanted])


def read(path):
    return list(req.getParameter(path).get().value)


def joints():
    return read(f"{ARM}/jointPositionsActual")


def position():
    return read(f"{ARM}/manipulatorToolPoseActual")[:3]


def until(what, reached):
    deadline = time.monotonic() + 20
    while not reached():
        if time.monotonic() > deadline:
            sys.exit(f"Never {what}: the interpreter is in {robot.getState()}, after {checks[-3:]}")
        time.sleep(0.02)


def until_state(state):
    until(state.name, lambda: robot.getState() == state.value)


def down(x, y, z):
    return [x, y, z, 0, pi, 0]


def points(*positions):
    return [Waypoint(down(*each)) for each in positions]


def load(program, **arguments):
    robot.reset()
    expect("the reply to a program", program.send("test", **arguments).get().status, 0)
    program.clear()


def run(program, **arguments):
    """In the order that the vendor's examples use."""
    load(program, **arguments)
    if robot.play() == InterpreterStates.MOTION_NOT_ALLOWED_S.value:
        expect("moveToStart", robot.moveToStart(20), True)
        robot.play()
    until_state(InterpreterStates.PROGRAM_IS_DONE)


def states_and_modes():
    for command, state in ((robot.disengage, 2), (robot.off, 1)):
        expect(command.__name__, [command(), *read("root/Logic/state")], [True, state])
    req.setParameter("root/Logic/stateCommand", 20).get()
    until("stopped", lambda: read("root/Logic/state") == [7])
    for command, state in ((robot.acknowledge, 1), (robot.engage, 4)):
        expect(command.__name__, [command(), *read("root/Logic/state")], [True, state])
    for command, mode in ((robot.manualJointMode, 3), (robot.manualCartMode, 4), (robot.semiAutoMode, 5)):
        expect(command.__name__, [command(), *read("root/Logic/mode")], [True, mode])


def point_and_kinematics():
    robot.moveToPoint(HOME, v_max=2, a_max=5)
    expect("moveToPoint", joints(), HOME)
    for system in (None, 1):
        pose = list(transformer.calcJointToCartPose(HOME, system_id=system).jointtocartlist[0].cartpose.coordinates)
        expect("forward kinematics", pose[:3], position())
        answer = transformer.calcCartToJointPose(pose, system_id=system).carttojointlist[0]
        expect("inverse kinematics", list(answer.jointpose.coordinates), HOME)


def tool_offset():
    x, y, z = position()
    robot.toolTipOffset([0, 0, 0.05, 0, 0, 0])
    # The package only sleeps while the offset fades in.
    until("offset, with the tool down", lambda: abs(position()[2] - (z - 0.05)) < 1e-9)
    expect("the offset tool", [position(), joints()], [[x, y, z - 0.05], HOME])
    robot.toolTipOffset([0, 0, 0])
    until("without offset", lambda: abs(position()[2] - z) < 1e-9)


def moves():
    program = MotionProgram(req, types)
    start, right, far, left = [0.3, 0, 0.3], [0.35, -0.05, 0.3], [0.4, 0, 0.3], [0.35, 0.05, 0.3]
    program.addMoveL(points([0.4, 0.1, 0.35], [0.3, 0.1, 0.25], start), **FAST)
    run(program)
    expect("addMoveL", position(), start)
    program.addMoveC(points(start, right, far), 0, **FAST)
    run(program)
    expect("addMoveC through three points", position(), far)
    program.addMoveC(points(far, left, start), 1.5 * pi, **FAST)
    run(program)
    expect("addMoveC by an angle", position(), right)
    end = [0.3, 0.05, 0.25]
    arc, line = program.createMoveC(points(right, far, left), 0, **FAST), program.createMoveL(points(left, end), **FAST)
    program.addComposedCartMove([arc, line])
    run(program)
    expect("addComposedCartMove", position(), end)

    program = MotionProgram(req, types, use_system_id=True)
    program.addMoveJ([Waypoint(joints()), Waypoint([0.2, *HOME[1:]]), Waypoint(HOME)])
    run(program, system_id=1)
    expect("addMoveJ", joints(), HOME)


def sets_and_waits():
    program = MotionProgram(req, types)
    program.addSet(LEVEL, 2.5)
    program.addWait(-1, FLAG, True)
    program.addSet(COUNT, 7)
    program.addWait(-1, COUNT, 8)
    program.addWait(0.05)
    program.addSet(FLAG, False)
    load(program)
    expect("play", robot.play(), 1)
    until("set", lambda: read(LEVEL) == [2.5])
    expect("waiting for a flag", [read(COUNT), robot.getState()], [[0], 1])
    req.setParameter(FLAG, True).get()
    until("counted", lambda: read(COUNT) == [7])
    time.sleep(0.2)
    expect("waiting for a number", [read(FLAG), robot.getState()], [[True], 1])
    req.setParameter(COUNT, 8).get()
    until_state(InterpreterStates.PROGRAM_IS_DONE)
    expect("the last set", read(FLAG), [False])


def interruptions():
    program = MotionProgram(req, types)
    target = [0.6, *HOME[1:]]
    program.addMoveJ([Waypoint(HOME), Waypoint(target)], rotational_velocity=0.2)
    load(program)

    def interrupt(command, state):
        before = joints()[0]
        robot.play()
        until("under way", lambda: joints()[0] > before + 0.01)
        command()
        until_state(state)
        halted = joints()
        time.sleep(0.2)
        expect(f"held by {command.__name__}", [joints(), halted[0] < target[0]], [halted, True])

    interrupt(robot.stop, InterpreterStates.PROGRAM_STOP_S)
    expect("play, away from the start", robot.play(), 3)
    expect("moveToStart", [robot.moveToStart(20), joints()], [True, HOME])
    interrupt(robot.pause, InterpreterStates.PROGRAM_PAUSE_S)
    robot.moveToPoint([0, 0.1, *HOME[2:]], v_max=2, a_max=5)
    expect("play, off the path", robot.play(), 3)
    robot.playFromActual()
    until_state(InterpreterStates.PROGRAM_IS_DONE)
    expect("playFromActual", joints(), target)


for part in (states_and_modes, point_and_kinematics, tool_offset, moves, sets_and_waits, interruptions):
    part()
    print(part.__name__, flush=True)
expect("still engaged", read("root/Logic/state"), [4])
print("result", json.dumps(dict(methods=len(public), unused=sorted(unused.values()), checks=checks)), flush=True)
req.close()
sub.close()
