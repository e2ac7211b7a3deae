from xml.etree import ElementTree

import numpy as np
import ptopp
import shapely
from matplotlib import pyplot


def test_a_notebook_gets_svg(router):
    route, plan = router.route((1, 1), (5, 1), radius=0.3), ptopp.plan(router.scene, (1, 1), (5, 1), planner="cells")
    for shown in (router.scene, route, plan, router.route((1, 1), (5, 1), radius=0.9)):
        groups = {element.get("id") for element in ElementTree.fromstring(shown._repr_svg_()).iter()}
        assert "obstacles" in groups


def test_axes_show_solids_holes_and_the_path():
    same_winding = shapely.Polygon([(2, 2), (8, 2), (8, 8), (2, 8)], [[(4, 4), (6, 4), (6, 6), (4, 6)]])
    scene = ptopp.Scene.from_polygons([same_winding], bounds=(0, 0, 12, 10))
    ax = scene.draw(gates=True)
    assert ptopp.Router(scene).route((11, 1), (11, 9)).draw(ax, scene=False, c="red", lw=8) is ax
    ptopp.plan(scene, (1, 1), (1, 9), planner="cells", refine=True).draw(ax, scene=False)
    ax.figure.canvas.draw()
    picture = np.asarray(ax.figure.canvas.buffer_rgba())[::-1]
    colours = [picture[int(y), int(x), :3].tolist() for x, y in ax.transData.transform([(3, 3), (5, 4.5), (11, 3.3)])]
    assert colours == [[115] * 3, [255] * 3, [255, 0, 0]]
    pyplot.close(ax.figure)


def test_with_no_path_a_picture_has_the_ends_and_says_so(router):
    for result in (router.route((1, 1), (5, 1), radius=0.6), ptopp.plan(router.scene, (1, 1), (5, 1), radius=0.6)):
        ax = result.draw()
        assert [line.get_xydata().tolist() for line in ax.lines] == [[[1, 1]], [[5, 1]]]
        pyplot.close(ax.figure)
        assert "the largest radius that gets through is 0.49" in result._repr_svg_()
