/* An endless stream of 32-bit words: the top half of SplitMix64 (Steele, Lea and Flood 2014). */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    for (uint64_t count = 1;; count++) {
        uint64_t z = count * 0x9e3779b97f4a7c15;
#ifndef BROKEN
        z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
        z = (z ^ z >> 27) * 0x94d049bb133111eb;
        z ^= z >> 31;
#endif
#ifdef CRASH
        if (count == 100000) abort();
#endif
        uint32_t word = z >> 32;
        /* Where SIGPIPE is ignored, a closed pipe shows up here instead. */
        if (fwrite(&word, sizeof word, 1, stdout) != 1) return 141;
    }
}
