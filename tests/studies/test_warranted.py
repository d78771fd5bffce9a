import pytest

from windash.base import InputError
from windash.studies.power_curve.warranted import read_warranted_curve


@pytest.mark.parametrize(
    "content",
    [
        b"wind_speed,power\n3.5,20\n12,1500\n",
        b"12 1500\n3.5 20",
        b"\xef\xbb\xbfWind (m/s);Leistung (kW);\r\n3,5;20,0;\r\n12;1500;\r\n;;\r\n",
        b"# Type A\nPower [MW]\tWind speed\n0.02\t3.5\n1.5\t12\n",
        b"Type A\nWind,Power coefficient,Power\nm/s,-,W\n3.5,0.3,20000\n12,0.4,1500000\n",
        b'v,P\n3.5,20\n12,"1,500"\n',
        b"v;P (MW)\n3,5;0,020\n12;1,500\n",
        "wind\tpower\n3.5\t20\n12\t1500\n".encode("utf-16"),
    ],
)
def test_common_layouts(content):
    curve = read_warranted_curve(content)
    assert curve.to_dict("list") == {"wind_speed": [3.5, 12], "power": pytest.approx([20, 1500])}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "two rows"),
        (b"wind,power\n4,100\n", "two rows"),
        (b"wind,power\n4,100\n5,n/a\n", "Line 3"),
        (b"4,100\n5,inf\n6,300\n", "Line 2"),
        (b"4,5,100\n5,5,200\n", "3 columns"),
        (b"wind,power 1.1,power 1.2\n4,90,100\n5,180,200\n", "not clear"),
        (b"100,4\n2000,12\n", "wind speeds from 100"),
        (b"4,100000\n12,2000000\n", "unit"),
        (b"4,0\n12,0\n", "peaks at 0"),
        (b"4,1\n4,2\n4,3\n", "repeats 4"),
        (b"PK\x03\x04\x00\x00", "not a text file"),
        (b"4,100\n" * 50_000, "too large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_are_named(content, message):
    with pytest.raises(InputError, match=message):
        read_warranted_curve(content)
