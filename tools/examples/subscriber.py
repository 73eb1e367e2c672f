#!/usr/bin/python3
"""Prints what a rider's display would show, by the rules of feed.md. Needs only pyzmq (python3-zmq)."""
import json
import sys
import time

import zmq

run, offset, now = None, 0.0, time.clock_gettime(time.CLOCK_BOOTTIME)
while True:
    with zmq.Context.instance().socket(zmq.SUB) as socket:
        socket.setsockopt(zmq.CONFLATE, 1)  # keep only the newest message
        socket.setsockopt(zmq.HANDSHAKE_IVL, 1000)  # a slower link is late from the start
        socket.setsockopt(zmq.SUBSCRIBE, b"tracks ")
        socket.connect(sys.argv[1] if len(sys.argv) > 1 else "tcp://127.0.0.1:5570")
        held_up = False
        while True:
            report = json.loads(socket.recv().partition(b" ")[2]) if socket.poll(300) else None
            before, now = now, time.clock_gettime(time.CLOCK_BOOTTIME)
            held_up |= now - before > 0.5
            if report and report["run"] != run:
                if held_up:  # nothing tells how long this one has waited, so connect anew
                    break
                if run:
                    print("restarted")
                run, offset = report["run"], float("inf")
            lag = now - report.get("sent_s", now) if report else float("inf")
            offset = min(lag, offset + 2e-4 * (now - before))  # the least lag is the clocks' difference
            fresh = report and report["v"] == 1 and lag - offset + report["age_ms"] / 1000 < 0.3
            if not (report and fresh and report["status"]["valid"]):  # silence is not a clear road
                print("unavailable", flush=True)
                continue
            headway_s = (report.get("lead") or {}).get("headway_s")
            print(f"{report['ego']['speed'] * 3.6:.0f} km/h", f"{len(report['tracks'])} tracks",
                  *([] if headway_s is None else [f"following at {headway_s:.1f} s"]),
                  *(f"{it['kind']} level {it['level']}" for it in report["alerts"]), sep=", ", flush=True)
