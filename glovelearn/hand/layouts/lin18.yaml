# Lin et al. (2018): 18 nine-axis IMUs, in the order of the paper's numbers. The little finger's knuckle
# is measured against a second sensor on the back of the hand.
version: 1
sensors:
  thumb_distal: {segment: thumb_distal}
  thumb_middle: {segment: thumb_middle}
  thumb_proximal: {segment: thumb_proximal}
  index_distal: {segment: index_distal}
  index_middle: {segment: index_middle}
  index_proximal: {segment: index_proximal}
  middle_distal: {segment: middle_distal}
  middle_middle: {segment: middle_middle}
  middle_proximal: {segment: middle_proximal}
  palm: {segment: palm}
  ring_distal: {segment: ring_distal}
  ring_middle: {segment: ring_middle}
  ring_proximal: {segment: ring_proximal}
  little_distal: {segment: little_distal}
  little_middle: {segment: little_middle}
  little_proximal: {segment: little_proximal}
  palm_ulnar: {segment: palm}
  forearm: {segment: forearm}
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
  little_mcp: {parent: palm_ulnar, child: little_proximal, kind: saddle}
  little_pip: {parent: little_proximal, child: little_middle, kind: hinge}
  little_dip: {parent: little_middle, child: little_distal, kind: hinge}
