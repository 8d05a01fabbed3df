import gc
import threading


def test_garbage_is_collected_on_the_windows_thread_alone(ui, qtbot):
    ended_on = []

    class Cycle:
        def __del__(self):
            ended_on.append(threading.current_thread())

    def litter():
        first = Cycle()
        first.itself = first
        del first
        for _ in range(3 * gc.get_threshold()[0]):
            (loop := []).append(loop)

    worker = threading.Thread(target=litter)
    worker.start()
    worker.join()
    qtbot.waitUntil(lambda: bool(ended_on))
    assert ended_on == [threading.main_thread()]
    ui.window.close()
    assert gc.isenabled()
