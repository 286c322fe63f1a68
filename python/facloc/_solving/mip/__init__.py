"""The method "mip": any problem's integer program, on HiGHS."""
