namespace MixedModels.Plotting;

internal static class OutputFile
{
    public static void Write(string path, byte[] bytes)
    {
        try
        {
            File.WriteAllBytes(path, bytes);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"'{path}' cannot be written: {error.Message} Choose another file.");
        }
    }
}
