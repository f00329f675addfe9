namespace MlDaFast.Files.Tests;

internal static class Mutants
{
    /// <summary>Seeded copies of a file, each with a few bytes changed, removed or repeated.</summary>
    public static IEnumerable<byte[]> Of(byte[] original, int count)
    {
        var random = new Random(count);
        for (int trial = 0; trial < count; trial++)
        {
            List<byte> bytes = [.. original];
            for (int edit = random.Next(3); edit >= 0; edit--)
            {
                int at = random.Next(bytes.Count), length = Math.Min(random.Next(1, 6), bytes.Count - at);
                switch (random.Next(4))
                {
                    case 0: bytes[at] = (byte)random.Next(256); break;
                    case 1: bytes[at] = original[random.Next(original.Length)]; break;
                    case 2: bytes.RemoveRange(at, length); break;
                    default: bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, length)); break;
                }
            }

            yield return [.. bytes];
        }
    }
}
