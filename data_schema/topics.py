"""What a calibration can be asked to show of itself. It is light, so that help is instant."""

from enum import StrEnum
from typing import Self


class Topic(StrEnum):
    heading: str

    def __new__(cls, key: str, heading: str) -> Self:
        topic = str.__new__(cls, key)
        topic._value_, topic.heading = key, heading
        return topic

    LADDER = "ladder", "Ladder"
    MORE_TESTS = "more-tests", "More tests"
    EXPECTED_STRENGTH = "expected-strength", "Expected strength"
    PROGRAMS = "programs", "Leave one program out"
    CHOICES = "choices", "Matching choices"
    TRENDS = "trends", "Trends"
    FIT = "fit", "Distribution"
    PROBABILITY_PLOT = "probability-plot", "Probability plot"
    OUTLIERS = "outliers", "Outliers"
    COVERAGE = "coverage", "Coverage"
    EN1990 = "en1990", "EN 1990"


TOPICS = {topic.value: topic for topic in Topic}
