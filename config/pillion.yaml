# pillion's settings. A line such as "#z_m: 1.9" shows a default: remove the # to change it.
# "pillion config --config FILE" checks a file and prints the settings in force.

# Most bikes need only imu.device, record.dir and a run of "pillion calibrate": see install.md.
# A name ends in its unit: _m metres, _deg degrees, _s seconds, _mps metres a second, _mb megabytes.

# The LiDAR. Calibration measures its height and angles; take x_m and y_m with a tape.
lidar:
  # address to receive the LiDAR's packets on (an IPv4 address, such as 0.0.0.0)
  #bind: "0.0.0.0"
  # UDP port of the data packets (a whole number, 1 to 65535, but not 22611 or 22612)
  #port: 2368
  # the only address to take packets from; empty for the first one heard (an IPv4 address, such as 192.168.1.201, or nothing)
  #source: ""
  # the Velodyne's model; auto tells it from the packets (auto, hdl32e, vlp16, puck_hires, vlp32a, vlp32b or vlp32c)
  #model: "auto"
  # the sensor's calibration, as ROS YAML or db.xml; empty for the stock angles
  #laser_file: ""
  # where one sweep ends and the next begins, left of the bike's heading (-180 to 180)
  #cut_deg: 180
  # mounting: ahead of the point between the tyres (-3 to 3)
  #x_m: 0
  # mounting: to the left (-2 to 2)
  #y_m: 0
  # mounting: above the road, with the bike upright (0.2 to 6)
  #z_m: 1.9
  # mounting: about the forward axis (-180 to 180)
  #roll_deg: 0
  # mounting: nose down (-90 to 90)
  #pitch_deg: 0
  # mounting: turned to the left (-180 to 180)
  #yaw_deg: 0
  # where the rider and luggage block the view, in the LiDAR's degrees (up to 12 sectors, such as -20..25 below 4, 170..-170)
  #blind_sectors: ""
  # the mounting has been measured; until then not_calibrated is raised
  #calibrated: false
  # UDP port of the position packets; 0 to ignore them (a whole number, 0 to 65535)
  #position_port: 8308

# The Xsens MTi. Calibration measures its angles and its time offset.
imu:
  # serial port of the MTi; empty for none
  #device: ""
  # speed of the serial link (9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600, 2000000, 3500000 or 4000000)
  #baud: 115200
  # send the MTi nothing, and use the output it is set to
  #listen_only: false
  # mounting: ahead of the LiDAR (-3 to 3)
  #x_m: 0
  # mounting: to the left of the LiDAR (-2 to 2)
  #y_m: 0
  # mounting: above the LiDAR (-6 to 6)
  #z_m: 0
  # mounting: about the bike's forward axis (-180 to 180)
  #roll_deg: 0
  # mounting: nose down on the bike (-90 to 90)
  #pitch_deg: 0
  # mounting: turned to the left on the bike (-180 to 180)
  #yaw_deg: 0
  # added to the time of each sample (-100 to 100)
  #time_offset_ms: 0

# The bike's own bus, which is optional and only listened to: see signals.md.
can:
  # SocketCAN interface, or an SLCAN adapter's serial port; empty for none
  #device: ""
  # speed of the bike's bus (10000, 20000, 50000, 100000, 125000, 250000, 500000, 800000 or 1000000)
  #bitrate: 500000
  # speed of an SLCAN adapter's serial link (57600, 115200, 230400, 460800, 500000, 921600, 1000000, 2000000 or 3000000)
  #baud: 115200
  # DBC file with the signals below, each as Signal or Message.Signal
  #dbc: ""
  # signal of the wheel speed; empty for none
  #speed: ""
  # its unit; empty for the one in the file (km/h, mph, m/s or nothing)
  #speed_unit: ""
  # signal of the left indicator; empty for none
  #indicator_left: ""
  # signal of the right indicator; empty for none
  #indicator_right: ""
  # signal of the brake; empty for none
  #brake: ""

# The bike's size, with its mirrors and luggage.
bike:
  # outline: ahead of the point between the tyres (0.1 to 5)
  #front_m: 1.3
  # outline: behind it (0.1 to 5)
  #rear_m: 1.3
  # outline: to its left (0.1 to 2)
  #left_m: 0.45
  # outline: to its right (0.1 to 2)
  #right_m: 0.45

map:
  # a map made by pillion map; empty for none
  #file: ""

# From here to corridor: how road users are found. Only an experiment changes these.
deskew:
  # correct each point for the bike's motion while the LiDAR turns
  #enabled: true

subtract:
  # set aside what the map shows to be scenery
  #enabled: true

detect:
  # a place that has long been occupied holds something static
  #occupancy_time: true
  # fill small gaps between cells of like height
  #gap_fill: true
  # space entered or vacated is evidence of motion
  #virtual_scan: true
  # remember where the tracker found static obstacles
  #static_map: true

track:
  # follow a vehicle's corners, and the sides that face the bike
  #tracking_point: true
  # find the heading of a vehicle with few returns by fitting a box
  #pe_cpd: true
  # register each body with its own outline, and follow its braking and turning
  #model_free: true
  # also list what the evidence rejects; for study, never for riding
  #list_doubtful: false

corridor:
  # find the edges of the road, and ask more evidence beyond them
  #enabled: true
  # turns of the LiDAR from which the edges are put together (a whole number, 1 to 12)
  #sweeps: 6
  # how far to each side of the path the roadside is looked for (3 to 40)
  #reach_m: 15

# When the rider is told. Level 1 informs, and level 2 warns: see alerts.md.
alerts:
  # raise alerts
  #enabled: true
  # time to collision from which an alert may warn (level 2) (0.5 to 5)
  #warn_ttc_s: 2.7
  # time to collision at which an alert informs (level 1) (0.5 to 6)
  #inform_ttc_s: 3.8
  # how much earlier an alert ahead comes at 20 degrees of lean or more (0 to 2)
  #lean_extra_s: 0.3
  # how long a threat must last before it is raised (0 to 1)
  #confirm_s: 0.1
  # how long an alert outlasts its threat (0 to 5)
  #hold_s: 0.5
  # longest that a lamp stays lit for a vehicle that a lean hides (0 to 60)
  #hidden_hold_s: 10
  # how much wider every zone is for an alert that is raised (0 to 2)
  #exit_margin_m: 0.3
  # a vehicle this near the path's centre line is in the way (0 to 2)
  #path_half_width_m: 0.3
  # least closing speed for a closing lamp, or a warning ahead or behind (0.2 to 15)
  #min_closing_mps: 1.5
  # following more closely than this for 2 s raises an alert (0 to 4)
  #headway_s: 0.8
  # a mapped bend that needs more lean than this raises an alert (10 to 60)
  #bend_lean_deg: 40
  # how far to the side a closing vehicle's near flank may be (2 to 10)
  #next_lane_m: 4.4
  # blind spot: how far behind the bike's centre it ends (1 to 15)
  #blind_rear_m: 4.1
  # blind spot: how far to the side it begins (0.3 to 2)
  #blind_inner_m: 0.9
  # blind spot: how far to the side it ends (2 to 8)
  #blind_outer_m: 3.4
  # blind spot: a vehicle passed faster than this lights no lamp (0 to 30)
  #blind_passing_mps: 3
  # how far the LiDAR sees a car in dry air; no report claims more (10 to 300)
  #sensor_range_m: 70
  # ways (front, rear, left, right) that may be blocked without a fault (any of front, rear, left and right, or nothing)
  #unwatched: ""

feed:
  # where reports are published (tcp://ADDRESS:PORT or ipc://PATH)
  #endpoint: "tcp://127.0.0.1:5570"

record:
  # folder for recordings; empty for off
  #dir: ""
  # the oldest recordings make way beyond this; an hour takes 8,400 (a whole number, 4 to 100000000)
  #max_mb: 16000
  # size at which the next file starts (a whole number, 1 to 2000)
  #file_mb: 128

# Only for reading ROS bags at the desk.
bag:
  # the LiDAR's topic in a ROS bag; empty if there is only one
  #lidar_topic: ""
  # the IMU's topic; empty if there is at most one, or none to use no IMU
  #imu_topic: ""

cpu:
  # use the processor's vector instructions, which are faster
  #vector: true
  # real-time priority of the daemon; 0 for ordinary scheduling (a whole number, 0 to 49)
  #priority: 0
  # keep the daemon from being paged out
  #lock_memory: false
