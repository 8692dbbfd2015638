/* Writes a GSL generator's integers as raw 32-bit words.
 *
 *   gsl_stream NAME COUNT [SEED]    the words, on stdout
 *   gsl_stream NAME                 their range, as LO..HI
 */
#define HAVE_INLINE
#include <gsl/gsl_rng.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv) {
    const gsl_rng_type **type = gsl_rng_types_setup();
    while (argc > 1 && *type && strcmp((*type)->name, argv[1]) != 0) type++;
    if (argc < 2 || !*type) {
        fputs("usage: gsl_stream NAME [COUNT [SEED]]\n", stderr);
        return 2;
    }
    gsl_rng *rng = gsl_rng_alloc(*type);
    if (argc == 2) {
        printf("%lu..%lu\n", gsl_rng_min(rng), gsl_rng_max(rng));
        return 0;
    }
    if (argc > 3) gsl_rng_set(rng, strtoul(argv[3], NULL, 10));
    static uint32_t words[1 << 15];
    for (size_t left = strtoull(argv[2], NULL, 10), count; left > 0; left -= count) {
        count = left < 1 << 15 ? left : 1 << 15;
        for (size_t i = 0; i < count; i++) words[i] = gsl_rng_get(rng);
        if (fwrite(words, sizeof *words, count, stdout) != count) return 1;
    }
    return 0;
}
