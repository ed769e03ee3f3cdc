"""A brute-force model of XSDs whose elements can change type, judged by real validators."""
