import re
import zipfile

from conftest import ROOT

from bbbc.commands import pages, supplement


def test_the_archive_is_complete_offline_and_repeatable(tmp_path):
    first, second = (supplement.build(ROOT, tmp_path / name) for name in ("a.zip", "b.zip"))
    assert first.read_bytes() == second.read_bytes()
    zipfile.ZipFile(first).extractall(tmp_path)
    top = tmp_path / "supplement"
    for name in ("data/runs/table_7.json", "data/tables/table_1.tex", "figures/convergence.pdf"):
        assert (top / name).read_bytes() == (ROOT / name).read_bytes()
    for page in top.rglob("*.html"):
        text = page.read_text("utf-8")
        assert "<script" not in text and not re.search(r'src="(?!data:)', text)
        for target in re.findall(r'href="([^"#]+)', text):
            assert (page.parent / target).is_file(), (page.name, target)
    method = (top / "notebooks/00_method.html").read_text("utf-8")
    assert "<mfrac>" in method and "$$" not in method and "<img alt=" in method


def test_markup_in_text_stays_text():
    assert "<script" not in pages.markdown("<script>alert(1)</script>")
