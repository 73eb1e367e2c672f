"""The kinds of conflict. Each function draws a collision in which nobody reacts, or else its twin: everyday
traffic that looks the same until late."""
import math
from collections.abc import Callable

from .ground_truth import HALF_LENGTH_M, HALF_WIDTH_M
from .sketch import LANE_M, MEET_M, MEET_S, Body, Sketch, change_speed

KINDS: dict[str, Callable[[Sketch], None]] = {}
STOPPING_MPS2 = 3.0  # who merely fails to stop is a threat once this would no longer do
WALKER_S = 2.5  # and a walker, this long before the impact


def kind(draw: Callable[[Sketch], None]) -> None:
    KINDS[draw.__name__] = draw


def beside(s: Sketch, body: Body, least: float, most: float) -> float:
    """How far from the bike's line a body's centre is, when the bike passes it with so much to spare."""
    return body.width / 2 + HALF_WIDTH_M + s.between(least, most)


def in_the_way(s: Sketch, body: Body) -> float:
    return s.left + s.between(-0.4, 0.4) * body.width


def ahead_or_beside(s: Sketch, body: Body, speed: float) -> None:
    s.add(body, body.touching, in_the_way(s, body) if s.collides else s.left - beside(s, body, 0.8, 1.8),
          speed)


@kind
def standing(s: Sketch) -> None:
    """The twin is parked beside the path, or the rider stops behind it."""
    s.ride(8, 25)
    body = s.vehicle()
    if s.collides or s.chance(0.6):
        ahead_or_beside(s, body, 0)
    else:
        braking = min(s.between(1.5, 3), s.speed / 6)
        s.steer(change_speed(1.5, s.speed, 0, braking), when_s=1.5)
        stop = s.speed ** 2 / (2 * braking) - s.speed * (MEET_S - 1.5)
        s.add(body, stop + body.touching + s.between(2, 4), in_the_way(s, body))


@kind
def standing_at_bend(s: Sketch) -> None:
    """Just inside a bend that the bike has yet to reach. The twin is parked on the bend's outside."""
    s.ride(9, 20, lanes=1, lane=1, bends=False)
    body = s.vehicle(two_wheelers=0)
    s.bend(-s.between(5, 25), s.side() if s.collides else 1)
    ahead_or_beside(s, body, 0)


@kind
def blocking(s: Sketch) -> None:
    """It stands askew, or square to the road. The twin leaves room to pass."""
    s.ride(8, 20)
    body, heading = s.vehicle(two_wheelers=0), s.side() * s.between(20, 90)
    c, sn = math.cos(math.radians(heading)), abs(math.sin(math.radians(heading)))
    lie = body._replace(length=c * body.length + sn * body.width, width=sn * body.length + c * body.width)
    left = s.left + s.between(-0.3, 0.3) * lie.width if s.collides else s.left - beside(s, lie, 0.8, 1.8)
    s.add(body, lie.touching, left, heading=heading)


@kind
def debris(s: Sketch) -> None:
    """A lost load or a barrier, of no road user's shape. The twin lies beside the path."""
    s.ride(8, 15)
    ahead_or_beside(s, Body("truck", s.between(0.4, 1.2), s.between(0.7, 4), s.between(0.8, 1.3)), 0)


@kind
def slower(s: Sketch) -> None:
    """The rider of the twin pulls out and passes."""
    s.ride(14, 30)
    body = s.vehicle()
    if not s.collides:
        s.steer({"t_s": s.between(1, 1.8), "shift_m": LANE_M, "over_s": s.between(2.5, 3.5)}, when_s=0)
    s.add(body, body.touching, in_the_way(s, body) / 2, s.speed - s.between(5, 13))


@kind
def braking(s: Sketch) -> None:
    """The twin brakes in the next lane, or just eases off."""
    s.ride(12, 28)
    body, rate, start = s.vehicle(), s.between(3, 7), MEET_S - s.between(2.4, 3.6)
    s.begins_at(start)
    if s.collides or s.chance(0.5):
        s.add(body, body.touching, in_the_way(s, body) if s.collides else LANE_M, s.speed,
              change_speed(start, s.speed, 0, rate))
    else:
        along = s.speed * (start - MEET_S + s.between(1.3, 2)) + body.touching
        s.add(body, along, in_the_way(s, body), s.speed,
              change_speed(start, s.speed, s.speed - s.between(1, 2.5), s.between(1, 2)), when_s=start)


@kind
def reversing(s: Sketch) -> None:
    """The twin backs along the kerb."""
    s.ride(7, 15)
    ahead_or_beside(s, s.vehicle(trucks=0.4, two_wheelers=0), -s.between(1, 4))


@kind
def cyclist(s: Sketch) -> None:
    """On a bicycle, or walking along the road. The twin is passed."""
    s.ride(10, 18, lanes=1, lane=1)
    if s.chance(0.5):
        ahead_or_beside(s, Body("bicycle", 1.8, 0.6, 1.75), s.between(3, 6))
    else:
        ahead_or_beside(s, s.person(), s.between(-1.5, 1.5))


@kind
def cutting_in(s: Sketch) -> None:
    """A slower vehicle pulls into the lane. The twin is no slower, or stops one lane short."""
    s.ride(14, 28, lanes=3, lane=3)
    body, start, speed = s.vehicle(), MEET_S - s.between(2.4, 3.8), s.speed - s.between(4, 10)
    move = {"t_s": start, "shift_m": -LANE_M, "over_s": s.between(2.5, 4)}
    s.begins_at(start)
    if s.collides:
        s.add(body, body.touching, 0, speed, move)
    elif s.chance(0.5):
        s.add(body, body.touching, LANE_M, speed, move)
    else:
        s.add(body, body.touching + s.between(0.8, 1.5) * s.speed, 0, s.speed + s.between(-1, 3), move)


@kind
def leaving_the_kerb(s: Sketch) -> None:
    """A parked vehicle drives off into the lane. The twin rolls on along the kerb."""
    s.ride(10, 17, lanes=1, lane=1)
    body, start = s.vehicle(trucks=0.1, two_wheelers=0), MEET_S - s.between(2.6, 3.6)
    away = change_speed(start, 0, 8, s.between(1.2, 2))
    s.begins_at(start)
    if s.collides:
        out = s.between(22, 30)
        s.add(body, body.touching, s.left - s.between(0, 0.6), 0, away,
              {"t_s": start, "turn_deg": out, "over_s": 1.5}, {"turn_deg": -out / 2, "over_s": 2})
    else:
        s.add(body, body.touching, s.kerb - 1.2, 0, away)


@kind
def turning_across(s: Sketch) -> None:
    """Oncoming. The twin slows to wait for the bike, or turns well ahead of it."""
    s.ride(9, 17, lanes=1, lane=1, bends=False)
    s.junction(3)
    body, speed = s.vehicle(trucks=0.1, two_wheelers=0.1), s.between(3.5, 6.5)
    radius = s.between(7, 11)
    over = radius * math.pi / 2 / speed
    # It is across the bike's line when it has come a lane's width sideways.
    reach = math.acos(1 - (LANE_M - s.left - 0.6) / radius)
    start = MEET_S - reach * radius / speed
    turn = {"t_s": start, "turn_deg": 90, "over_s": over}
    along = HALF_LENGTH_M + radius * math.sin(reach) + body.width / 2 + 0.5
    s.begins_at(start)
    if s.collides:
        s.add(body, along, LANE_M, speed, turn, heading=180, when_s=start)
    elif s.chance(0.5):
        s.add(body, along, LANE_M, speed, change_speed(start - 1, speed, 0, 2), heading=180, when_s=start)
    else:
        early = max(start - (body.length / 2 + 2) / speed - s.between(1.2, 2), 0)
        s.add(body, along, LANE_M, speed, turn | {"t_s": early}, heading=180, when_s=early)


def cross(s: Sketch, body: Body, speed: float, side: int, stops: bool, slant: float = 0) -> None:
    """Comes from that side and meets the bike; or, as a twin, stops short or is clear well before it."""
    heading, along = -side * (90 - slant), HALF_LENGTH_M + body.width / 2
    nose = side * (body.length / 2 + HALF_WIDTH_M) + s.left
    if s.collides:
        within = s.between(0.3, 0.9) * min(body.length, 5)
        s.add(body, along, nose - side * within, speed, heading=heading)
        s.begins_at(MEET_S - within / speed - speed / (2 * STOPPING_MPS2))
    elif stops:
        rate = s.between(1.8, STOPPING_MPS2)
        start = MEET_S - speed / (2 * rate) - s.between(0.3, 1)
        s.add(body, along, nose + side * s.between(1.3, 3), speed, change_speed(start, speed, 0, rate),
              heading=heading, when_s=start + speed / rate)
    else:
        s.add(body, along, 2 * s.left - nose, speed, heading=heading, when_s=MEET_S - s.between(0.9, 1.8))


@kind
def side_road(s: Sketch) -> None:
    """It does not stop at the end of a side road."""
    s.ride(9, 17, lanes=1, lane=1, bends=False)
    s.junction(2)
    cross(s, s.vehicle(), s.between(6, 14), s.side(), s.chance(0.6))


@kind
def roundabout(s: Sketch) -> None:
    """It enters while the bike is going round."""
    s.ride(6.5, 9, lanes=1, lane=1, bends=False)
    radius = s.between(15, 24)
    before = math.radians(45) * 18 + s.between(4, 5.5) * s.speed
    s.scene["road"]["segments"] = [{"length_m": MEET_M - before}, {"radius_m": 18, "turn_deg": -45},
                                   {"radius_m": radius, "turn_deg": 240}, {"radius_m": 18, "turn_deg": -45}]
    s.scene["scenery"] = [{"kind": "pole", "offset_m": -7, "every_m": 15}, {"kind": "bush", "offset_m": 7},
                          {"kind": "building", "offset_m": -48}, {"kind": "tree", "offset_m": -30}]
    cross(s, s.vehicle(trucks=0.1), s.between(6, 9), -1, stops=True)


@kind
def pulling_out(s: Sketch) -> None:
    """It waits at a side road, and starts. The twin edges up to the line, or goes once the bike is past."""
    s.ride(10, 17, lanes=1, lane=1, bends=False)
    s.junction(2)
    body, rate, side = s.vehicle(trucks=0.1), s.between(1.5, 3), s.side()
    short = s.between(2, 3.5) if side < 0 else s.between(5.5, 7)
    start = MEET_S - math.sqrt(2 * (short + s.between(0.3, 0.8) * min(body.length, 5)) / rate)
    moves = [change_speed(start if s.collides else MEET_S + 0.2, 0, 9, rate)]
    if not s.collides and s.chance(0.5):
        moves = [change_speed(start, 0, 0.6, 0.6), {"after_s": 0.3, "speed_mps": 0, "over_s": 1}]
    s.begins_at(start)
    s.add(body, HALF_LENGTH_M + body.width / 2, s.left + side * (body.length / 2 + HALF_WIDTH_M + short), 0,
          *moves, heading=-90 * side, when_s=0)


@kind
def u_turn(s: Sketch) -> None:
    """From the kerb. The twin has gone round well before the bike comes, or waits until it is past."""
    s.ride(9, 17, lanes=1, lane=1, bends=False)
    body, speed, radius = s.vehicle(trucks=0, two_wheelers=0), s.between(2.5, 4), s.between(4.5, 6)
    pick_up = speed / s.between(1.5, 2.5)
    reach = math.acos(1 - (s.left - s.kerb + 1) / radius)
    start = MEET_S - pick_up / 2 - reach * radius / speed
    along = HALF_LENGTH_M + 1 - radius * math.sin(reach)
    if not s.collides:
        start = MEET_S + 0.3 if s.chance(0.5) else max(start - s.between(3, 3.6), 0)
    s.begins_at(start)
    # The wheels are turned from the start, so the rate of turn grows with the speed.
    turns = [{"t_s": start + i * pick_up / 4, "over_s": pick_up / 4,
              "turn_deg": math.degrees(speed * pick_up * (2 * i + 1) / 32 / radius)} for i in range(4)]
    s.add(body, along, s.kerb - 1.1, 0, {"t_s": start, "speed_mps": speed, "over_s": pick_up}, *turns,
          {"turn_deg": 160, "over_s": math.radians(160) * radius / speed}, when_s=start)


@kind
def head_on(s: Sketch) -> None:
    """It comes over into the bike's lane. The twin keeps to its own, or returns to it in good time."""
    s.ride(10, 22, lanes=1, lane=1)
    body, speed, start = s.vehicle(), s.between(8, 20), MEET_S - s.between(2.2, 4)
    move = {"t_s": start, "shift_m": -LANE_M, "over_s": s.between(2, 3.5)}
    s.begins_at(start)
    if s.collides:
        s.add(body, body.touching, in_the_way(s, body), speed, move, heading=180)
    elif s.chance(0.7):
        s.add(body, body.touching, LANE_M - s.between(-0.3, 0.6), speed, heading=180)
    else:
        s.add(body, body.touching, LANE_M, speed, {"t_s": 0.8, "shift_m": LANE_M / 2, "over_s": 2.5},
              heading=180)


@kind
def overtaking(s: Sketch) -> None:
    """The bike pulls out round a truck, and meets a vehicle. In the twin it lets that go by first."""
    s.ride(16, 25, lanes=1, lane=1, bends=False)
    body, start, out = s.vehicle(trucks=0.1), s.between(0.8, 2), s.between(2.2, 3)
    truck, gaining = Body("truck", 9, 2.5, 3.4), s.between(3.5, 5.5)
    met = MEET_S if s.collides else start + 1.5
    start = start if s.collides else met + 0.3
    s.steer({"t_s": start, "shift_m": LANE_M, "over_s": out}, when_s=0)
    s.begins_at(start)
    s.add(body, body.touching - s.speed * (MEET_S - met), LANE_M + s.left, s.between(12, 22), heading=180,
          when_s=met)
    s.add(truck, truck.touching + gaining * s.between(3.8, 4.5) - s.speed * (MEET_S - start), 0,
          s.speed - gaining, when_s=start)


@kind
def sideswiped(s: Sketch) -> None:
    """A vehicle alongside moves over. The twin wanders in its lane, or comes from two lanes away."""
    s.ride(12, 30, lanes=3, lane=3)
    body, start, speed = s.vehicle(trucks=0.3), s.between(2.5, 3.5), s.speed + s.between(-0.7, 0.7)
    move, along = {"t_s": start, "shift_m": -LANE_M, "over_s": s.between(2.8, 5)}, s.between(-0.4, 0.4)
    s.begins_at(start)
    if not s.collides and s.chance(0.5):
        move = {"t_s": 1, "weave_m": s.between(0.15, 0.4), "period_s": s.between(4, 7), "over_s": 12}
    lanes = 2 if not s.collides and "shift_m" in move else 1
    s.add(body, along * body.length - s.speed * (MEET_S - start - 2), lanes * LANE_M, speed, move,
          when_s=start + 2)
    s.scene["actors"][0]["offset_m"] += shifted(move, 2)


def shifted(move: dict[str, float], after_s: float) -> float:
    """How far a change of lane has come, as the simulator eases it."""
    done = min(after_s / move["over_s"], 1)
    return move.get("shift_m", 0) * done ** 3 * (10 + done * (6 * done - 15))


@kind
def changing_lane(s: Sketch) -> None:
    """The bike moves into a vehicle beside it or coming up. The twin weaves, or has a free lane between."""
    s.ride(12, 28, lanes=3, lane=3)
    body, start = s.vehicle(), s.between(2.8, 3.6)
    move = {"t_s": start, "shift_m": LANE_M, "over_s": s.between(2.8, 4.5)}
    if not s.collides and s.chance(0.6):
        move = {"t_s": 1, "weave_m": s.between(0.2, 0.5), "period_s": s.between(2.5, 5), "over_s": 12}
    s.steer(move, when_s=0)
    s.begins_at(start)
    lanes = 2 if not s.collides and "shift_m" in move else 1
    s.add(body, s.between(-0.4, 0.2) * body.length, lanes * LANE_M,
          s.speed + (s.between(3, 9) if s.chance(0.4) else s.between(-0.5, 0.5)))


@kind
def overtaken(s: Sketch) -> None:
    """It pulls in before it is past. The twin merely overtakes, some of the time from the bike's own lane."""
    s.ride(10, 25)
    body, speed, start = s.vehicle(), s.speed + s.between(3, 10), MEET_S - s.between(1.5, 2)
    s.begins_at(start)
    if s.collides:
        s.add(body, 0, s.left + body.width / 2, speed,
              {"t_s": start, "shift_m": -LANE_M, "over_s": (MEET_S - start) / 0.6})
    else:
        moves = [{"t_s": s.between(0.5, 1.5), "shift_m": LANE_M, "over_s": 3}] if s.chance(0.4) else []
        s.add(body, -body.touching, LANE_M + s.between(-0.6, 0.3), speed, *moves)


@kind
def rear_ended(s: Sketch) -> None:
    """The bike waits, or is slow. The twin brakes in time."""
    s.ride(*((0, 0) if s.chance(0.6) else (4, 12)), bends=False)
    body, closing = s.vehicle(two_wheelers=0.1), s.between(8, 17)
    if s.chance(0.5):
        s.bend(-s.between(20, 120), s.side(), s.speed + closing)
    s.begins_before_impact(closing / (2 * STOPPING_MPS2))
    if s.collides:
        s.add(body, -body.touching, in_the_way(s, body), s.speed + closing)
    else:
        rate, end = max(s.between(1.8, STOPPING_MPS2), closing / 7), MEET_S + 2
        s.add(body, s.speed * (end - MEET_S) - body.touching - s.between(1.5, 4), in_the_way(s, body),
              s.speed + closing, change_speed(end - closing / rate, s.speed + closing, s.speed, rate),
              when_s=end)


def step_out(s: Sketch, body: Body, speed: float) -> None:
    side = s.side()
    if s.collides:
        s.add(body, HALF_LENGTH_M + body.width / 2, s.left + s.between(-0.3, 0.3), speed, heading=-90 * side)
        s.begins_before_impact(WALKER_S)
    elif s.chance(0.5):
        short = s.between(1.8, 3)
        end = MEET_S - short / speed - s.between(0, 1)
        s.add(body, HALF_LENGTH_M, s.left + side * short, speed,
              {"t_s": end - 0.7, "speed_mps": 0, "over_s": 0.7}, heading=-90 * side, when_s=end)
    else:
        s.add(body, HALF_LENGTH_M, s.left - side * s.between(2, 3.5), speed, heading=-90 * side)


@kind
def walker(s: Sketch) -> None:
    """Someone walks or runs across. The twin halts at the kerb, or is across in time."""
    s.ride(7, 15, lanes=1, lane=1)
    step_out(s, s.person(), s.between(1, 1.8) if s.chance(0.75) else s.between(2, 3.5))


@kind
def stepping_out(s: Sketch) -> None:
    """A child or an adult comes out from beyond a parked vehicle. The twin halts at its corner to look."""
    s.ride(6, 12, lanes=1, lane=1)
    parked, speed, side = s.vehicle(trucks=0.3, two_wheelers=0), s.between(1, 1.8), s.side()
    body = Body("pedestrian", 0.4, 0.5, s.between(1.1, 1.9))
    flank = s.left + side * s.between(1.8, 2.8)
    if s.collides:
        s.add(body, HALF_LENGTH_M + body.width / 2, s.left + s.between(-0.3, 0.3), speed, heading=-90 * side)
        s.begins_before_impact(WALKER_S)
    else:
        end = MEET_S - abs(flank - s.left) / speed - s.between(0, 1)
        s.add(body, HALF_LENGTH_M + body.width / 2, flank, speed,
              {"t_s": end - 0.7, "speed_mps": 0, "over_s": 0.7}, heading=-90 * side, when_s=end)
    s.add(parked, HALF_LENGTH_M - s.between(0.3, 2) - parked.length / 2, flank + side * parked.width / 2)


@kind
def animal(s: Sketch) -> None:
    """Of the size of a dog or a deer."""
    s.ride(9, 17, lanes=1, lane=1)
    size = s.between(0.6, 1.1)
    step_out(s, Body("car", 1.5 * size, 0.4 * size, size), s.between(1.5, 4))


@kind
def filtering(s: Sketch) -> None:
    """Between two queues, a car pulls across the gap. In the twin they all keep their lanes."""
    s.ride(4.5, 7.5, lane=1, bends=False)
    gap, creep, start = s.between(1.4, 1.9), s.between(0, 1.5), MEET_S - s.between(2.4, 3.2)
    middle, car = -LANE_M / 2, Body("car", 4.4, 1.8, 1.5)
    s.steer(left=middle)
    s.scene["bike"]["wander_m"] = 0.05
    right, left = middle - gap / 2 - 0.9, middle + gap / 2 + 0.9
    moves = [change_speed(start, creep, 2, 2), {"t_s": start, "turn_deg": s.between(25, 40), "over_s": 1.8}]
    s.begins_at(start)
    first = car.touching - 2 * (MEET_S - start)
    s.add(car, first, right, creep, *(moves if s.collides else []), when_s=start)
    for place in range(1, 5):
        s.add(car, first - 7 * place, right, creep, when_s=start)
    for place in range(-5, 5):
        if not 0 <= place <= 1:
            s.add(car, 6.2 * place, left)
