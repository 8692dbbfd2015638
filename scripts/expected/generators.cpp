// Prints, for generators.py, a line for each generator: source, gen's arguments, and 10,000 values.
#include <boost/random/additive_combine.hpp>
#include <boost/random/mersenne_twister.hpp>
#include <cstdio>
#include <cstdlib>
#include <gsl/gsl_rng.h>
#include <random>
#include <string>

const int COUNT = 10000;

template <class Next> void row(const char *source, std::string arguments, Next next) {
    printf("%s\t%s -f int\t", source, arguments.c_str());
    for (int i = 0; i < COUNT; i++) printf("%llu ", (unsigned long long)next());
    puts("");
}

void gsl(const gsl_rng_type *type, unsigned long seed, std::string arguments) {
    gsl_rng *rng = gsl_rng_alloc(type);
    gsl_rng_set(rng, seed);
    row("GSL", arguments + " --seed " + std::to_string(seed), [&] { return gsl_rng_get(rng); });
}

// GSL seeds its MRGs in its own way, so their first values serve as the seed.
void gsl_recurrence(const gsl_rng_type *type, int order, std::string arguments) {
    gsl_rng *rng = gsl_rng_alloc(type);
    for (int i = 0; i < order; i++)
        arguments += (i ? "," : " --seed ") + std::to_string(gsl_rng_get(rng));
    row("GSL", arguments, [&] { return gsl_rng_get(rng); });
}

template <uint64_t A, uint64_t C, uint64_t M> void lcg(uint64_t seed, std::string arguments) {
    row("libstdc++", arguments + " --seed " + std::to_string(seed),
        std::linear_congruential_engine<uint64_t, A, C, M>(seed));
}

int main() {
    gsl(gsl_rng_minstd, 123457, "minstd");
    gsl(gsl_rng_randu, 7, "randu");
    gsl(gsl_rng_rand, 7, "ansi-c");
    gsl(gsl_rng_vax, 7, "lcg -a 69069 -c 1 -m 2^32");
    gsl(gsl_rng_fishman20, 7, "minstd48271");
    gsl(gsl_rng_mt19937, 7, "mt19937");
    gsl(gsl_rng_random_glibc2, 7, "glibc-random");
    gsl_recurrence(gsl_rng_mrg, 5, "mrg");
    gsl_recurrence(gsl_rng_knuthran2, 2, "mrg -a 271828183,-314159269 -m 2^31-1");

    row("libstdc++", "lcg", std::minstd_rand0());
    row("libstdc++", "minstd48271", std::minstd_rand());
    row("libstdc++", "mt19937", std::mt19937());
    row("libstdc++", "mt19937-64", std::mt19937_64());
    row("libstdc++", "mt19937-64 --seed 2^64-1", std::mt19937_64(UINT64_MAX));
    lcg<23, 0, 100000001>(47594118, "lehmer");
    lcg<630360016, 0, 2147483647>(1973272912, "simlib");
    lcg<742938285, 0, 2147483647>(7, "gpss-h");
    lcg<397204094, 0, 2147483647>(7, "gpss-pc");
    lcg<314159269, 453806245, 2147483648>(7, "kobayashi");
    lcg<30517578125, 1, 34359738368>(7, "coveyou-macpherson");
    lcg<6364136223846793005, 1442695040888963407, 0>(
        7, "lcg -a 6364136223846793005 -c 1442695040888963407 -m 2^64");

    row("Boost", "lecuyer88", boost::ecuyer1988());
    row("Boost", "lecuyer88 --seed 12345,67890", boost::ecuyer1988(12345, 67890));
    boost::mt19937 narrow;
    narrow.discard(1000000000000000000);
    row("Boost", "mt19937 --skip 10^18", narrow);
    boost::mt19937_64 wide;
    wide.discard(1000000000000000000);
    row("Boost", "mt19937-64 --skip 10^18", wide);

    for (unsigned seed : {0u, 42u, 2147483647u, 2147483648u, 4294967295u}) {
        srandom(seed);
        row("glibc", "glibc-random --seed " + std::to_string(seed), random);
    }
    for (long seed : {0L, 42L, -1L, 1L << 40 | 5}) {
        srand48(seed);
        printf("glibc\tdrand48 --seed %ld -f text\t", seed);
        for (int i = 0; i < COUNT; i++) printf("%.17g ", drand48());
        puts("");
    }
}
