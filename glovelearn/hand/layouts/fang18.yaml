# Fang et al. (2017): a nine-axis IMU on the upper arm, the forearm, the palm and 15 finger segments.
version: 1
sensors:
  upper_arm: {segment: upper_arm}
  forearm: {segment: forearm}
  palm: {segment: palm}
  thumb_proximal: {segment: thumb_proximal}
  thumb_middle: {segment: thumb_middle}
  thumb_distal: {segment: thumb_distal}
  index_proximal: {segment: index_proximal}
  index_middle: {segment: index_middle}
  index_distal: {segment: index_distal}
  middle_proximal: {segment: middle_proximal}
  middle_middle: {segment: middle_middle}
  middle_distal: {segment: middle_distal}
  ring_proximal: {segment: ring_proximal}
  ring_middle: {segment: ring_middle}
  ring_distal: {segment: ring_distal}
  little_proximal: {segment: little_proximal}
  little_middle: {segment: little_middle}
  little_distal: {segment: little_distal}
joints:
  wrist: {parent: forearm, child: palm, kind: saddle}
  thumb_cmc: {parent: palm, child: thumb_proximal, kind: saddle}
  thumb_mcp: {parent: thumb_proximal, child: thumb_middle, kind: hinge}
  thumb_ip: {parent: thumb_middle, child: thumb_distal, kind: hinge}
  index_mcp: {parent: palm, child: index_proximal, kind: saddle}
  index_pip: {parent: index_proximal, child: index_middle, kind: hinge}
  index_dip: {parent: index_middle, child: index_distal, kind: hinge}
  middle_mcp: {parent: palm, child: middle_proximal, kind: saddle}
  middle_pip: {parent: middle_proximal, child: middle_middle, kind: hinge}
  middle_dip: {parent: middle_middle, child: middle_distal, kind: hinge}
  ring_mcp: {parent: palm, child: ring_proximal, kind: saddle}
  ring_pip: {parent: ring_proximal, child: ring_middle, kind: hinge}
  ring_dip: {parent: ring_middle, child: ring_distal, kind: hinge}
  little_mcp: {parent: palm, child: little_proximal, kind: saddle}
  little_pip: {parent: little_proximal, child: little_middle, kind: hinge}
  little_dip: {parent: little_middle, child: little_distal, kind: hinge}
