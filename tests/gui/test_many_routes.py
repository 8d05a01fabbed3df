from lmd_gis.model.catalogue import ORDERS, ROUTES


def test_a_route_is_shown_alone_until_all_are_shown(block):
    stops, places = block.session.derived.plan_view.stops, block.document.project.orders.geometry

    def can_be_clicked(route):
        return block.canvas.camera.thing_at(block.pixel(places[stops[route][0]]).toPointF()) == (
            ORDERS,
            stops[route][:1],
        )

    block.document.select(ROUTES, [0])
    block.open_menu()
    block.choose("Show alone")
    block.settle()
    assert (can_be_clicked(0), can_be_clicked(1)) == (True, False)
    block.press("Show all", block.workspace.routes)
    assert can_be_clicked(1)
