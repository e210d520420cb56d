import pytest

from amod_dispatch.vehicle.bridge.alignment import Alignment
from amod_dispatch.vehicle.bridge.driver import StackDriver
from amod_dispatch.vehicle.stacks.interface import Pose, Progress
from amod_dispatch.vehicle.stacks.nav2 import GoalState, Nav2Stack
from test.vehicle.bridge.rig import rebalance

HOME = Pose((0, 0), 0)


class Navigator:
    name = "/navigate_to_pose"

    def __init__(self):
        self.calls, self.goal, self.inactive = [], None, []
        self.inactive_nodes = lambda: self.inactive
        self.ready = self.feedback = self.cancelled = True
        self.is_ready, self.state = lambda: self.ready, lambda: self.goal
        self.had_feedback, self.has_cancelled = lambda: self.feedback, lambda: self.cancelled

    def send(self, goal):
        self.calls.append(goal.position[0])
        self.goal = GoalState.SENT

    def cancel_all(self):
        self.calls.append("cancel")
        self.cancelled = False


@pytest.fixture
def nav2():
    """It has been sent to x = 9, and has not yet answered."""
    nav2 = Navigator()
    nav2.driver = StackDriver(
        Nav2Stack(nav2, 0.5), Alignment.turned(), radius_m=0.5, tolerance_m=1.5
    )
    nav2.driver.head_for(rebalance(9))
    nav2.driver.step(0, HOME)
    return nav2


def test_a_cancellation_and_a_goal_never_overtake_each_other(nav2):
    nav2.driver.halt()
    nav2.driver.step(1, HOME)
    assert nav2.calls == [9]
    nav2.goal = GoalState.ACTIVE
    nav2.driver.step(2, HOME)
    nav2.goal = GoalState.CANCELED
    nav2.driver.head_for(rebalance(4))
    assert (nav2.driver.step(3, HOME), nav2.calls) == (Progress(), [9, "cancel"])
    nav2.cancelled = True
    assert (nav2.driver.step(4, HOME), nav2.calls) == (Progress(), [9, "cancel", 4])


def test_the_end_of_an_old_goal_is_not_taken_for_the_new_ones(nav2):
    nav2.goal = GoalState.SUCCEEDED
    nav2.driver.head_for(rebalance(4))
    assert (nav2.driver.step(1, HOME), nav2.calls) == (Progress(), [9, 4])


@pytest.mark.parametrize(
    ("x", "progress"), [(0, Progress(refusal="Nav2 aborted the goal")), (8.6, Progress(True))]
)
def test_giving_up_beside_the_goal_is_arriving(nav2, x, progress):
    nav2.goal = GoalState.ABORTED
    assert nav2.driver.step(1, Pose((x, 0), 0)) == Progress()
    assert nav2.driver.step(3, Pose((x, 0), 0)) == progress
    assert not nav2.driver.is_driving


def test_a_goal_is_sent_again_only_after_silence_or_absence(nav2):
    nav2.goal = GoalState.ACTIVE
    nav2.driver.step(1000, HOME)
    nav2.feedback = False
    nav2.driver.step(1004, HOME)
    assert nav2.calls == [9]
    nav2.driver.step(1006, HOME)
    nav2.goal, nav2.ready = GoalState.ACTIVE, False
    assert "/navigate_to_pose is not there" in nav2.driver.step(1007, HOME).outage
    nav2.ready = True
    nav2.driver.step(1008, HOME)
    assert nav2.calls == [9, 9, 9]


@pytest.mark.parametrize(
    ("x", "progress"),
    [
        (9.1, Progress(has_arrived=True)),
        (8.3, Progress(has_arrived=True)),
        (5.1, Progress(refusal="its stack arrived 3.9 m from the goal")),
    ],
)
def test_a_success_away_from_the_goal_is_checked_by_driving_again(nav2, x, progress):
    nav2.goal = GoalState.SUCCEEDED
    for now_s in (1, 2):
        assert nav2.driver.step(now_s, Pose((8.3, 0), 0)) == Progress()
    assert nav2.calls == [9, 9]
    nav2.goal = GoalState.SUCCEEDED
    assert nav2.driver.step(3, Pose((x, 0), 0)) == progress


def test_a_success_without_a_pose_is_not_believed(nav2):
    nav2.goal = GoalState.SUCCEEDED
    assert [nav2.driver.step(now_s, None) for now_s in (1, 2)] == [Progress()] * 2
    nav2.driver.step(3, HOME)
    assert nav2.calls == [9, 9]


def test_an_abort_by_deactivation_is_an_outage_and_the_drive_goes_on_after_it(nav2):
    nav2.goal = GoalState.ABORTED
    nav2.driver.step(1, HOME)
    nav2.inactive = ["/amcl"]
    for now_s in range(2, 9):
        assert nav2.driver.step(now_s, HOME) == Progress(outage="Nav2 is not active: /amcl")
    nav2.inactive = []
    assert (nav2.driver.step(9, HOME), nav2.calls) == (Progress(), [9, 9])


def test_a_rejection_is_an_outage_and_is_tried_again(nav2):
    nav2.goal = GoalState.REJECTED
    for now_s in (1, 1.5, 2):
        assert "rejects goals" in nav2.driver.step(now_s, HOME).outage
    nav2.goal = GoalState.ACTIVE
    assert (nav2.driver.step(3, HOME), nav2.calls) == (Progress(), [9, 9])
