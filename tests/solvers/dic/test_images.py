import numpy as np
import pytest
from PIL import Image

from hoopline.solvers.dic import MeasurementError, mean_intensity_gradient, read_image, write_speckle
from hoopline.solvers.dic.synthetic import speckle_image

GREY = speckle_image((40, 50)).astype(np.uint8)
DEEP = np.random.default_rng(0).integers(0, 2**16, (40, 50, 3), dtype=np.uint16)


@pytest.mark.parametrize(
    "name", ["L.png", "L.tif", "L.bmp", "LA.png", "RGB.png", "RGB.tiff", "RGBA.png", "L.jpg", "RGB.jpg"]
)
def test_eight_bit_files(tmp_path, name):
    lossy = name.endswith("jpg")
    Image.fromarray(GREY).convert(name.split(".")[0]).save(tmp_path / name, **{"quality": 100} if lossy else {})
    assert read_image(tmp_path / name) == pytest.approx(GREY, abs=2 if lossy else 1e-9)


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_a_palette_is_looked_up(tmp_path, name):
    palette = np.random.default_rng(0).permutation(256).astype(np.uint8)
    image = Image.fromarray(GREY)
    image.putpalette(np.repeat(palette, 3).tobytes())
    image.save(tmp_path / name)
    assert read_image(tmp_path / name) == pytest.approx(palette[GREY], abs=1e-9)


@pytest.mark.parametrize(("name", "order"), [("a.png", "<u2"), ("a.tif", "<u2"), ("a.tif", ">u2")])
def test_sixteen_bit_grey_keeps_every_bit(tmp_path, name, order):
    Image.fromarray(DEEP[..., 0].astype(order)).save(tmp_path / name)
    assert 257 * read_image(tmp_path / name) == pytest.approx(DEEP[..., 0], abs=1e-6)


@pytest.mark.parametrize(("name", "compression"), [("a.png", None), ("a.tif", 1), ("a.tif", 5)])
def test_sixteen_bit_colour_keeps_every_bit(tmp_path, name, compression):
    cv2 = pytest.importorskip("cv2")
    cv2.imwrite(
        str(tmp_path / name), DEEP[..., ::-1], [cv2.IMWRITE_TIFF_COMPRESSION, compression] if compression else []
    )
    assert 257 * read_image(tmp_path / name) == pytest.approx(DEEP @ [0.299, 0.587, 0.114], abs=1e-6)


def test_unreadable_files_are_named(tmp_path):
    image = Image.fromarray(GREY)
    image.save(tmp_path / "pages.tif", save_all=True, append_images=[image])
    image.convert("F").save(tmp_path / "float.tif")
    (tmp_path / "text.png").write_text("not a picture")
    for cut in (tmp_path / "cut.png", tmp_path / "cut.tif", tmp_path / "cut.jpg"):
        image.save(cut)
        cut.write_bytes(cut.read_bytes()[:-300])
    causes = {"pages.tif": "2 pages", "float.tif": "32-bit", "text.png": "not a readable", "gone.png": "No such file"}
    for name, cause in (causes | dict.fromkeys(["cut.png", "cut.tif", "cut.jpg"], "cannot be read")).items():
        with pytest.raises(MeasurementError, match=f"{name}: .*{cause}"):
            read_image(tmp_path / name)


def test_the_mean_intensity_gradient_of_a_ramp_is_its_slope():
    y, x = np.indices((20, 30))
    assert mean_intensity_gradient(3 * x + 4 * y) == pytest.approx(5, abs=1e-12)
    assert mean_intensity_gradient(np.maximum(x, 15) * 2, x > 16) == pytest.approx(2, abs=1e-12)


def test_the_pattern_prints_at_true_size(tmp_path):
    write_speckle(tmp_path / "a.png", 50, 30, 1)
    with Image.open(tmp_path / "a.png") as image:
        assert 25.4 * np.divide(image.size, image.info["dpi"]) == pytest.approx([50, 30], abs=0.11)
    # Discs of 1 mm at a pitch of 1.3 mm would cover this much at random places, and this much without overlap.
    share = np.pi / 4 / 1.3**2
    assert 1 - np.exp(-share) < 1 - read_image(tmp_path / "a.png").mean() / 255 < share
