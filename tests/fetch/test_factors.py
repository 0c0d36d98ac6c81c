"""`fetch factors`, against a web server on loopback that serves simulated files."""

import io
import zipfile

import pytest

from capaxis._fetch import discard_downloads, fetch_factors, http
from capaxis._ingest import LoadOptions, load
from capaxis._simulate import MarketOptions, simulate
from capaxis._store.folder import Folder
from capaxis._store.manifest import read_manifest
from capaxis.errors import DownloadError, InputError
from support.web_server import cut_off, silent, trickling, whole

FF3 = "/ftp/F-F_Research_Data_Factors_CSV.zip"
Q5_DAILY = "/q5/q5_factors_daily_2024.csv"


def zipped(path):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(path, path.name)
    return buffer.getvalue()


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    options = MarketOptions(stocks=50, years=2, start_year=2023, file_format="parquet")
    paths = simulate(tmp_path_factory.mktemp("market"), options)
    return [path for path in paths if not path.name.startswith("crsp")]


@pytest.fixture(scope="module")
def files(originals):
    """Each provider's files, under their real names."""
    files = {}
    for path in originals:
        if path.name.startswith("q5"):
            files[f"/q5/{path.stem}_2024.csv"] = path.read_bytes()
        elif path.name.startswith("jkp"):
            files["/jkp/[usa]_[all_factors]_[monthly]_[vw_cap].zip"] = zipped(path)
        else:
            files[f"/ftp/{path.stem.replace('ME_daily', 'ME_Daily')}_CSV.zip"] = zipped(path)
    return files


@pytest.fixture(autouse=True)
def providers(web, files, monkeypatch):
    web.replies.update({path: [whole(body)] for path, body in files.items()})
    monkeypatch.setattr(http, "PAUSE_SECONDS", (0, 0, 0))


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "warehouse")


def test_downloads_load_as_the_originals_do(folder, originals, tmp_path):
    paths = fetch_factors(folder)
    load(folder, paths, LoadOptions())
    discard_downloads(paths)
    load(direct := Folder(tmp_path / "direct"), originals, LoadOptions())

    assert len(paths) == 11
    assert read_manifest(folder).current.checksums == read_manifest(direct).current.checksums
    assert not any(path.exists() for path in paths)


def test_only_the_chosen_provider_and_weighting_are_asked_for(folder, web, files):
    wanted = "/jkp/[usa]_[all_factors]_[monthly]_[ew].zip"
    web.replies[wanted] = [whole(files[FF3])]
    fetch_factors(folder, providers=["jkp"], weighting="ew")
    assert web.requests == [wanted]


def test_the_newest_q5_release_wins(folder, web, files):
    for path in ("/q5/q5_factors_daily_2024.csv", "/q5/q5_factors_monthly_2024.csv"):
        newer = files[path].replace(b"\n2024", b"\n2025").replace(b"20251231", b"2025-12-31")
        web.replies[path.replace("2024", "2025")] = [whole(newer)]
    names = [path.name for path in fetch_factors(folder, providers=["q5"])]
    assert names == ["q5_factors_daily_2025.csv", "q5_factors_monthly_2025.csv"]


def test_the_legacy_vintage_never_falls_back_on_the_current_one(folder, web, files, caplog):
    for path in (FF3, FF3.replace("_CSV", "_daily_CSV")):
        web.replies[path.replace("/ftp/", "/ftp_202412/")] = [whole(files[path])]
    paths = fetch_factors(folder, providers=["french"], legacy_vintage=True)

    assert len(paths) == 2
    assert all(path.startswith("/ftp_202412/") for path in web.requests)
    assert "F-F_Momentum_Factor_CSV.zip does not exist" in caplog.text


def test_a_region_gets_only_frenchs_factors_for_it(folder, web, files):
    stems = ["Japan_3_Factors", "Japan_5_Factors", "Japan_Mom_Factor"]
    stems = [stem + suffix for stem in stems for suffix in ("", "_Daily")]
    wanted = [f"/ftp/{s}_CSV.zip" for s in (*stems, "Emerging_5_Factors", "Emerging_MOM_Factor")]
    web.replies.update({path: [whole(files[FF3])] for path in wanted})
    assert len(fetch_factors(folder, regions=["Japan", "emerging"])) == 8
    assert web.requests == wanted


def test_passing_faults_are_retried(folder, web, files):
    body = files[FF3]
    web.replies[FF3] = [whole(b"", 503), cut_off(body, 100), whole(b"", 429), whole(body)]
    assert fetch_factors(folder, providers=["french"])[0].read_bytes() == body


@pytest.mark.parametrize(
    ("reply", "cause", "attempts"),
    [
        (lambda body: whole(b"<h1>Busy</h1>", 503), "failed 4 times: HTTP status 503", 4),
        (lambda body: cut_off(body, 100), "failed 4 times: the reply was cut off", 4),
        (lambda body: silent, "failed 4 times: no answer for 0.2 s", 4),
        (trickling, "failed 4 times: still unfinished after 0.2 s", 4),
        (lambda body: whole(b"", 404), r"does not exist \(HTTP status 404\)", 1),
        (lambda body: whole(b"", 403), r"refused \(HTTP status 403\)", 1),
        (lambda body: whole(b"\n <!DOCTYPE html><html>Sign in"), "a web page instead", 1),
        (lambda body: whole(b""), "not a whole zip", 1),
        (lambda body: cut_off(body, -9, states_length=False), "not a whole zip", 1),
        (lambda body: whole(body[:150] + b"rot" + body[153:]), "not a whole zip", 1),
    ],
)
def test_a_bad_reply_gets_its_cause_and_mend(
    reply, cause, attempts, folder, web, files, monkeypatch
):
    monkeypatch.setattr(http, "SILENCE_SECONDS", 0.2 if "no answer" in cause else 30)
    monkeypatch.setattr(http, "TOTAL_SECONDS", 0.2 if "unfinished" in cause else 300)
    web.replies[FF3] = [reply(files[FF3])]
    with pytest.raises(DownloadError, match=f"{cause}.*CAPAXIS_FRENCH_URL"):
        fetch_factors(folder)
    assert web.requests == [FF3] * attempts
    assert not folder.manifest.exists()


@pytest.mark.parametrize("first_lost", [b"231,0.0", b"20241226", b"20240628"])
def test_a_csv_cut_off_without_a_stated_length_is_noticed(first_lost, folder, web, files):
    body = files[Q5_DAILY]
    web.replies[Q5_DAILY] = [cut_off(body, body.rindex(first_lost), states_length=False)]
    with pytest.raises(DownloadError, match="not a table of q5 factors up to the end of 2024"):
        fetch_factors(folder, providers=["q5"])


def test_an_endless_reply_is_given_up(folder, monkeypatch):
    monkeypatch.setattr(http, "LARGEST_BYTES", 100)
    with pytest.raises(DownloadError, match="far larger"):
        fetch_factors(folder)


def test_a_password_in_an_address_is_never_shown(folder, web, monkeypatch, caplog):
    caplog.set_level("INFO", logger="capaxis")
    monkeypatch.setenv("CAPAXIS_FRENCH_URL", web.address.replace("//", "//me:hunter2@") + "/ftp/")
    web.replies[FF3] = [whole(b"", 503)]
    with pytest.raises(DownloadError) as failure:
        fetch_factors(folder)
    assert "Trying again" in caplog.text
    assert "hunter2" not in caplog.text + str(failure.value)


def test_bad_choices_are_refused_before_any_request(folder, web, monkeypatch):
    with pytest.raises(InputError, match="no provider 'aqr'"):
        fetch_factors(folder, providers=["french", "aqr"])
    with pytest.raises(InputError, match="no weighting 'cap'"):
        fetch_factors(folder, weighting="cap")
    with pytest.raises(InputError, match="no region 'mars'"):
        fetch_factors(folder, regions=["mars"])
    with pytest.raises(InputError, match="Japan come only from French"):
        fetch_factors(folder, providers=["q5"], regions=["japan"])
    monkeypatch.setenv("CAPAXIS_JKP_URL", "mirror/public")
    with pytest.raises(InputError, match="CAPAXIS_JKP_URL is 'mirror/public'"):
        fetch_factors(folder)
    assert web.requests == []
