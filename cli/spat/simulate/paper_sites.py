"""Two simulated sites, laid out like those of Ibrahim, Kalathil, Sanchez and Varaiya.

The paper gives the phases and, for its first site, the cycle lengths, the 36 s minimum, the 5 s
extension and the clearances. Its data is not public: everything else here is made up.
"""

from spat.simulate.site import FlashingArrow, Overlap, Phase, Plan, Ring, Site, Walk

SITE_1 = Site(
    intersection_id="simulated-site-1",
    rings=(
        Ring(
            # 30 s of green and 6 s of clearance make the pedestrian minimum.
            side=Phase(4, min_green_s=30, peak_vehicles_per_hour=290),
            turn=Phase(1, min_green_s=5, peak_vehicles_per_hour=60, red_clearance_s=1.5),
            coordinated=Phase(2, min_green_s=20, peak_vehicles_per_hour=950),
        ),
        Ring(
            side=Phase(8, min_green_s=30, peak_vehicles_per_hour=160),
            turn=Phase(5, min_green_s=5, peak_vehicles_per_hour=45, red_clearance_s=1.5),
            coordinated=Phase(6, min_green_s=20, peak_vehicles_per_hour=950),
        ),
    ),
    plans={
        1: Plan(cycle_length_s=100, offset_s=12, splits_s={4: 46, 8: 46, 1: 16, 5: 16}),
        2: Plan(cycle_length_s=110, offset_s=35, splits_s={4: 51, 8: 51, 1: 18, 5: 18}),
        3: Plan(cycle_length_s=120, offset_s=58, splits_s={4: 56, 8: 56, 1: 20, 5: 20}),
    },
    weekday={0: 1, 6: 3, 10: 2, 15: 3, 19.5: 2, 22: 1},
    weekend={0: 1, 9: 2, 20: 1},
    walks=(
        Walk(2, walk_s=7, flashing_s=12, peak_people_per_hour=40),
        Walk(4, walk_s=7, flashing_s=23, peak_people_per_hour=25, lead_s=1.5),
        Walk(6, walk_s=7, flashing_s=12),
        # A few times a day.
        Walk(8, walk_s=7, flashing_s=23, peak_people_per_hour=0.6),
    ),
    # A right turn from the side street, which may also go during the main street's left turn.
    overlaps=(Overlap(2, phases=(4, 5)),),
    arrows=(FlashingArrow(1, phase=1, opposing=2),),
)

SITE_2 = Site(
    intersection_id="simulated-site-2",
    rings=(
        Ring(
            side=Phase(4, min_green_s=8, peak_vehicles_per_hour=430, red_clearance_s=1.5),
            turn=None,
            coordinated=Phase(2, min_green_s=20, peak_vehicles_per_hour=950),
        ),
        Ring(
            side=None, turn=None, coordinated=Phase(6, min_green_s=20, peak_vehicles_per_hour=950)
        ),
    ),
    plans={
        1: Plan(cycle_length_s=100, offset_s=40, splits_s={4: 45}),
        2: Plan(cycle_length_s=120, offset_s=85, splits_s={4: 62}),
    },
    weekday={0: 1, 6: 2, 20: 1},
    weekend={0: 1, 10: 2, 18: 1},
    drift=0.15,
)
