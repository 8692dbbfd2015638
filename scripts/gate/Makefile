# Gates a generator on rngpipe's tests: `make` fails if it is rejected, or if anything crashes.
# Try `make -B CFLAGS=-DBROKEN` for a bad generator and `make -B CFLAGS=-DCRASH` for a dying one.

# Without pipefail a chain reports only its last test.
SHELL := bash
.SHELLFLAGS := -o pipefail -c

COUNT := 4Mi
ALPHA := 1e-4

# A test that has read enough closes the pipe, and SIGPIPE ends the generator with status 141.
# That is no failure; any other status is. Each test's -n also fails a stream that ends early.
GENERATE := { ./generator || test $$? -eq 141; }

.PHONY: check battery chain clean
check: battery chain

battery: generator
	$(GENERATE) | rngcheck -n $(COUNT) --html report.html

chain: generator
	$(GENERATE) \
	    | tochi -n $(COUNT) --alpha $(ALPHA) --pass \
	    | runs -n $(COUNT) --alpha $(ALPHA) --pass \
	    | corr -n $(COUNT) --alpha $(ALPHA)

clean:
	rm -f generator report.html
