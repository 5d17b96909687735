import numpy as np
import pytest

from hoopline.driver import CaseError
from hoopline.driver.case.tables import read_table


def column(tmp_path, content, **options):
    (tmp_path / "t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    values = read_table(tmp_path / "t.csv", ["Xt"]).numbers("Xt", "MPa", **options)[0]
    return values[~np.isnan(values)].tolist()


@pytest.mark.parametrize(
    "content",
    [
        "id,Xt [MPa]\n1,2231.5\n2,980\n",
        "XT_MPA\n2231.5\n980",
        "Xt (GPa)\n2.2315\n0.98",
        "id;Xt [MPa]\r\n1;2231,5\r\n2;980\r\n",
        "id;Xt [MPa]\n1;2.231,5\n2;980\n",
        'id,Xt [MPa]\n1,"2,231.5"\n2,980\n',
        "Coupons, batch 7\n\n id \t XT  [MPa] \n1\t2231.5\n\n3\tN/A\n2\t 980 \n",
        "id,Xt [MPa]\n1,2231.5\n2,980\n".encode("utf-16"),
        "Xt [MPa],id\n2231.5,1\n980,2\n".encode("utf-8-sig"),
        "id,Xt [N/mm²]\né,2231.5\n2,980\n".encode("cp1252"),
    ],
)
def test_the_same_table_saved_in_many_ways(tmp_path, content):
    assert column(tmp_path, content) == pytest.approx([2231.5, 980])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("id,Xt\n1,5\n", "no unit"),
        ("id,Xt [mm]\n1,5\n", "length"),
        ("id;Xt [MPa]\n1;2,231\n", "line 2.*decimal"),
        ("id,Xt [MPa]\n1,5\n2,five\n", "line 3.*not a number"),
        ("id,Xt [MPa]\n1,5,5\n", "line 2.*more cells"),
        ("id,Xt [MPa]\n1,5\n\nStd dev,1\n", "line 4.*summary"),
        ("id,Xc [MPa]\n1,5\n", "no column 'Xt'"),
        ("Xt [MPa],Xt [psi]\n1,5\n", "2 columns"),
    ],
)
def test_unclear_tables_are_refused(tmp_path, content, words):
    with pytest.raises(CaseError, match=words):
        column(tmp_path, content)


def test_the_case_can_settle_what_the_file_leaves_open(tmp_path):
    assert column(tmp_path, "id;Xt\n1;2,231\n", unit="GPa", decimal=",") == pytest.approx([2231])
