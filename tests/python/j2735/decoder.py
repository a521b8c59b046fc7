"""A SPAT as pycrate, an independent ASN.1 decoder, reads it. It knows the 2016 ranges."""

from pycrate_asn1dir.ITS_IS import DSRC


def decode(body):
    DSRC.SPAT.from_uper(body)
    spat = DSRC.SPAT.get_val()
    for intersection in spat["intersections"]:
        intersection["status"] = f"{intersection['status'][0]:04X}"
    return spat
