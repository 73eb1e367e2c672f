#!/bin/bash
# Runs inside the machine that tools/boot makes, at each of its two boots. /opt holds the packages and a ride.
# It installs and purges packages, so it is for that machine alone.
set -eEuo pipefail
grep -qw usbcore.authorized_default=0 /proc/cmdline || { echo "this is for tools/boot to run" >&2 && exit 2; }

SETTINGS=/etc/pillion/pillion.yaml
RIDES=/var/lib/pillion/rides
KEPT=/root/kept.sha256
PATIENCE_S=40

failed() {
    echo "FAILED at line $1: $2"
    tail -n 20 /tmp/log
    journalctl --boot --unit pillion --lines 30 --no-pager
}

# Waits until the command succeeds.
soon() {
    local end=$((SECONDS + PATIENCE_S))
    until "$@" >>/tmp/log 2>&1; do
        ((SECONDS < end)) || return 1
        sleep 0.5
    done
}

refused() { ! "$@" >>/tmp/log 2>&1; }
# Nobody answers a question, so one that is asked fails the trial.
apt() { apt-get --yes --no-install-recommends "$@" </dev/null >>/tmp/log 2>&1; }
unit() { systemctl show --value --property "$1" pillion; }
unit_has() { [ "$(unit "$1")" = "$2" ]; }
inside() { nsenter --target "$(unit MainPID)" --mount "$@"; }
report_is() { pillion listen --count 5 --timeout 2 | jq --exit-status --slurp "any($1)"; }
newest_run() { printf '%s\n' "$RIDES"/run-* | tail -n 1; }
has_recorded() { (($(du --bytes --summarize "$(newest_run)" | cut -f 1) > 6000000)); }
all_is_kept() { sha256sum --check --quiet "$KEPT"; }
wiring_says() { [[ $(pillion inspect --live --json --seconds 0.5 --config "$SETTINGS" || true) == *"\"$1\""* ]]; }

plug_in_the_imu() {
    local port
    for port in /sys/bus/usb/devices/*-*/authorized; do echo 1 >"$port"; done
    soon test -d /dev/serial/by-id
}

# The player's MTi is joined to the far end of the USB cable.
play() {
    systemd-run --quiet --collect --unit player pillion play /opt/ride/ride.pcap --loop --set imu.device=/run/mti "$@"
    soon test -e /run/mti
    systemd-run --quiet --collect --unit cable socat /run/mti,rawer /dev/hvc0,rawer
}

rest() { systemctl stop cable player; }

install_afresh() {
    apt install /opt/new.deb /opt/debian/*.deb
    cmp "$SETTINGS" /usr/share/pillion/pillion.yaml
    unit_has UnitFileState disabled
    systemctl start pillion
    soon report_is '.status.valid == false and (.status.faults | index("lidar_silent"))'
    echo "ok: $(pillion --version) installs on Debian $(cat /etc/debian_version), starts, and says that it has no sensors"
    apt purge pillion
    test ! -e /etc/pillion
}

ride_with_the_release() {
    apt install /opt/release.deb
    plug_in_the_imu
    sed -i -e "/^imu:/,/^$/s|#device:.*|device: $(echo /dev/serial/by-id/*)|" \
        -e "/^record:/,/^$/s|#dir:.*|dir: $RIDES|" "$SETTINGS"
    play
    systemctl --quiet enable --now pillion
    soon report_is '.status.valid and .status.imu == "ok"'
    soon has_recorded
    rest
    systemctl restart pillion
    sha256sum "$SETTINGS" "$RIDES"/run-000001/* >"$KEPT"
    echo "ok: the release, $(pillion --version), is set up and records a ride"
}

upgrade() {
    apt install /opt/new.deb
    cmp "/proc/$(unit MainPID)/exe" /usr/bin/pilliond
    soon report_is 'has("signals")'
    all_is_kept
    pillion replay "$RIDES/run-000001" 2>>/tmp/log | jq --exit-status --slurp 'any(.status.valid)' >/dev/null
    echo "ok: an upgrade asks nothing, restarts the service, and keeps the settings and the ride, which replays"
}

name_the_bus() {
    pillion config --config "$SETTINGS" --out "$SETTINGS" --set can.device=can0 --set can.speed=WheelSpeed \
        --set can.dbc=/usr/share/pillion/simulator.dbc --set cpu.priority=20 --set cpu.lock_memory=true 2>>/tmp/log
    sha256sum "$SETTINGS" "$RIDES"/run-000001/* >"$KEPT"
}

start_at_boot() {
    unit_has ActiveState active
    unit_has NRestarts 0
    test "$(stat --format %U "/proc/$(unit MainPID)")" = pillion
    test "$(cat /proc/sys/net/core/rmem_max)" = 4194304
    echo "ok: after a reboot the service runs as the user pillion, ready $(($(unit ActiveEnterTimestampMonotonic) / 1000)) ms after the kernel's start"
}

# The kernel's SLCAN driver makes a real CAN interface of the player's adapter.
read_the_sensors() {
    plug_in_the_imu
    play --set can.device=/run/slcan
    soon test -e /run/slcan
    modprobe slcan
    systemd-run --quiet --unit slcand slcand -F "$(readlink /run/slcan)" can0
    soon ip link show can0
    ip link set can0 up type can bitrate 500000
    soon wiring_says can_not_silent
    ip link set can0 down
    sed -n '/^allow-hotplug can0/,/listen-only/p' /usr/share/doc/pillion/signals.md >/etc/network/interfaces.d/can
    ifup can0
    soon wiring_says can_listen_only
    echo "ok: the wiring check objects to a CAN interface that may send, and accepts the manual's"
    soon report_is '.status.valid and .status.imu == "ok" and .signals.speed > 5 and any(.tracks[]; .moving)'
    unit_has NRestarts 0
    echo "ok: it reads the LiDAR, a USB serial IMU and SocketCAN, all plugged in after its start, and publishes tracks"
}

record_in_the_sandbox() {
    local status
    status=$(cat "/proc/$(unit MainPID)/status")
    grep -qP '^CapBnd:\t0+$' <<<"$status"
    grep -qP '^Seccomp:\t2$' <<<"$status"
    grep -qP '^NoNewPrivs:\t1$' <<<"$status"
    grep -qP '^VmLck:\s+[1-9]' <<<"$status"
    [[ $(chrt --pid "$(unit MainPID)") == *SCHED_FIFO* ]]
    inside test -r "$SETTINGS"
    refused inside touch "$SETTINGS"
    refused inside cat "$KEPT"
    soon has_recorded
    test "$(stat --format %U "$(newest_run)")" = pillion
    rest
    pillion replay "$(newest_run)" 2>>/tmp/log | jq -es 'any(.status.valid and .signals.speed > 5)' >/dev/null
    echo "ok: it records, at real-time priority, with no capability, /etc read-only and the homes hidden"
}

stall() {
    local stalled
    stalled=$(unit MainPID)
    kill -STOP "$stalled"
    soon unit_has NRestarts 1
    play
    soon report_is '.status.valid and .status.imu == "ok"'
    rest
    [[ $(journalctl --boot --unit pillion) == *"Watchdog timeout"* && $(unit MainPID) != "$stalled" ]]
    echo "ok: the watchdog restarts a daemon that has stalled, and the feed is valid again"
}

mistype() {
    cp "$SETTINGS" /tmp/settings
    echo 'lidar.prot: 2368' >>"$SETTINGS"
    refused systemctl restart pillion
    soon unit_has ActiveState failed
    [[ $(journalctl --boot --unit pillion) == *lidar.prot* ]]
    cat /tmp/settings >"$SETTINGS"
    systemctl start pillion
    echo "ok: a mistyped setting stops it for good, and the journal names the setting"
}

remove() {
    apt remove pillion
    unit_has ActiveState inactive
    all_is_kept
    apt install /opt/new.deb
    unit_has ActiveState active
    all_is_kept
    echo "ok: removal stops it and keeps the settings and rides; installed again, it carries on"
    apt purge pillion
    test ! -e /etc/pillion -a ! -L /etc/systemd/system/multi-user.target.wants/pillion.service
    grep "$RIDES" "$KEPT" | sha256sum --check --quiet
    echo "ok: a purge takes the settings, and leaves the rides"
}

trap 'failed $LINENO "$BASH_COMMAND"' ERR
: >/tmp/log
if [ ! -e "$KEPT" ]; then
    install_afresh
    ride_with_the_release
    upgrade
    name_the_bus
    systemctl reboot
else
    start_at_boot
    read_the_sensors
    record_in_the_sandbox
    stall
    mistype
    remove
    echo "All shown."
    systemctl poweroff
fi
