import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from soffit._server.right_of_way import RightOfWay, mark_as_able_to_wait
from support.web import served, write_beam


def background_step(right_of_way):
    mark_as_able_to_wait()
    right_of_way.give_way()


def test_only_work_that_can_wait_waits_and_only_until_the_answer_is_given():
    right_of_way = RightOfWay(longest_wait_s=600)
    with ThreadPoolExecutor(1) as thread:
        with right_of_way.answering():
            step = thread.submit(background_step, right_of_way)
            right_of_way.give_way()
            with pytest.raises(TimeoutError):
                step.result(0.05)
        assert step.result(60) is None


def test_an_answer_that_never_ends_does_not_stop_the_other_work():
    right_of_way = RightOfWay(longest_wait_s=0.01)
    with right_of_way.answering(), ThreadPoolExecutor(1) as thread:
        assert thread.submit(background_step, right_of_way).result(60) is None


def test_a_request_has_the_right_of_way_while_it_reads_the_store(tmp_path, influxdb):
    servers = {"influx_url": influxdb.url, "database": influxdb.new_database()}
    with served(tmp_path, [write_beam(tmp_path)], **servers) as site:
        store, right_of_way, seen = site.running.store, site.running.right_of_way, threading.Event()
        assert store.before_query == right_of_way.give_way
        store.before_query = lambda: right_of_way._answers and seen.set()
        site.client.get("/bridges/beam").raise_for_status()
        assert seen.is_set()
