// Prints, for generators.py, a line for each generator: source, gen's arguments, and 10,000 values.
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;
import jdk.random.Xoshiro256PlusPlus;

class Generators {
    static void row(String arguments, LongSupplier next) {
        StringBuilder line = new StringBuilder("Java\t" + arguments + " -f int\t");
        for (int i = 0; i < 10000; i++) line.append(Long.toUnsignedString(next.getAsLong()) + " ");
        System.out.println(line);
    }

    public static void main(String[] args) {
        for (long seed : new long[] {42, -1}) {
            Random random = new Random(seed);
            row("java --seed " + seed, () -> Integer.toUnsignedLong(random.nextInt()));
        }
        row("splitmix64 --seed 1234567", new SplittableRandom(1234567)::nextLong);
        row("xoshiro256pp --seed 1,2,3,4", new Xoshiro256PlusPlus(1, 2, 3, 4)::nextLong);
        SplittableRandom spread = new SplittableRandom(7);
        Xoshiro256PlusPlus jumped = new Xoshiro256PlusPlus(
            spread.nextLong(), spread.nextLong(), spread.nextLong(), spread.nextLong());
        jumped.jump();
        row("xoshiro256pp --seed 7 --stream 1", jumped::nextLong);
    }
}
