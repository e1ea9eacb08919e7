"""Prints how many tests some JUnit files hold, how many of them differ, and how many did not pass."""

import sys
from xml.etree import ElementTree

tests = [test for file in sys.argv[1:] for test in ElementTree.parse(file).iter("testcase")]
names = {(test.get("classname"), test.get("name")) for test in tests}
not_passing = [test for test in tests if any(child.tag in ("failure", "error", "skipped") for child in test)]
print(len(tests), len(names), len(not_passing))
