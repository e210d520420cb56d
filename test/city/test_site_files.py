from amod_dispatch.city.site_files import read_stops


def test_a_row_of_totals_is_no_stop_but_a_stop_may_be_called_total(tmp_path):
    path = tmp_path / "stops.csv"
    path.write_text("name,lon,lat\nA,2.1,8.1\nB,2.2,8.2\nTotal,2.3,8.3\nTotal,6.6,24.6\nSum,,\n")
    assert read_stops(path).coordinates.tolist() == [[2.1, 8.1], [2.2, 8.2], [2.3, 8.3]]
