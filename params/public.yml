# The suite of `srfo reproduce --public DIR`: twelve instances merged from PSPLIB's J20 projects
# (Kolisch and Sprecher 1997) in the manner of the MISTA 2013 challenge. This is not a profile.
#
# The instances follow from a rule that was fixed before any search, and a test redoes it:
# - Python's Random(2026) draws the projects from the 554 files, sorted by name, none twice.
# - The first release is 0, and each gap to the next is drawn from 0 to 8.
# - R1 is global in instances 1 and 3 of a class; R1 and R2 are in 2 and 4.
# - For n projects, a global capacity is the mean of their own capacities times sqrt(n) / 2,
#   rounded, and at least 10, which is PSPLIB's largest demand.
# - The energy seeds count from 1.
# `projects` gives each file's release.

workbook: {file: case-2020/case_problem.xlsx, energy_seed: 0}

folder: mista/j20.mm
instances:
  small-1:
    energy_seed: 1
    global: {R1: 22}
    projects:
      j2016_5.mm: 0
      j2039_4.mm: 4
  small-2:
    energy_seed: 2
    global: {R1: 19, R2: 23}
    projects:
      j2015_6.mm: 0
      j2044_2.mm: 2
  small-3:
    energy_seed: 3
    global: {R1: 15}
    projects:
      j2054_2.mm: 0
      j2051_3.mm: 4
  small-4:
    energy_seed: 4
    global: {R1: 21, R2: 23}
    projects:
      j2052_4.mm: 0
      j2023_3.mm: 5
  medium-1:
    energy_seed: 5
    global: {R1: 25}
    projects:
      j2016_10.mm: 0
      j2034_9.mm: 7
      j2048_7.mm: 14
      j2021_7.mm: 20
      j206_3.mm: 22
  medium-2:
    energy_seed: 6
    global: {R1: 29, R2: 29}
    projects:
      j2055_5.mm: 0
      j2039_3.mm: 8
      j2028_8.mm: 8
      j2026_2.mm: 13
      j2059_4.mm: 17
  medium-3:
    energy_seed: 7
    global: {R1: 22}
    projects:
      j2042_7.mm: 0
      j2050_10.mm: 0
      j2033_2.mm: 3
      j2043_2.mm: 6
      j2016_3.mm: 10
  medium-4:
    energy_seed: 8
    global: {R1: 27, R2: 28}
    projects:
      j2052_5.mm: 0
      j2038_1.mm: 5
      j2024_2.mm: 13
      j2062_10.mm: 16
      j2039_6.mm: 20
  large-1:
    energy_seed: 9
    global: {R1: 35}
    projects:
      j2022_3.mm: 0
      j2012_5.mm: 1
      j205_7.mm: 7
      j2045_3.mm: 7
      j2037_4.mm: 11
      j2059_9.mm: 13
      j2035_1.mm: 18
      j2062_3.mm: 22
      j2040_9.mm: 30
      j2047_8.mm: 35
  large-2:
    energy_seed: 10
    global: {R1: 42, R2: 40}
    projects:
      j2055_10.mm: 0
      j2037_1.mm: 4
      j2033_4.mm: 11
      j2024_7.mm: 13
      j2047_1.mm: 13
      j2034_8.mm: 18
      j2037_8.mm: 22
      j2024_1.mm: 30
      j2039_10.mm: 34
      j2055_8.mm: 41
  large-3:
    energy_seed: 11
    global: {R1: 36}
    projects:
      j2061_10.mm: 0
      j2027_10.mm: 7
      j2015_1.mm: 15
      j2054_3.mm: 21
      j2034_4.mm: 25
      j2064_3.mm: 33
      j2037_10.mm: 40
      j2024_3.mm: 40
      j2014_9.mm: 44
      j2032_10.mm: 50
  large-4:
    energy_seed: 12
    global: {R1: 37, R2: 35}
    projects:
      j2010_6.mm: 0
      j2043_10.mm: 0
      j2014_3.mm: 8
      j2023_4.mm: 15
      j2052_6.mm: 20
      j2048_1.mm: 28
      j2018_4.mm: 33
      j2043_4.mm: 35
      j2063_4.mm: 41
      j2050_7.mm: 45
