[assembly: Xunit.CollectionBehavior(DisableTestParallelization = true)]

namespace Examples;

/// <summary>Makes a new folder that holds data/ the current one, until it is disposed.</summary>
public sealed class Scratch : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("mixedmodels-");

    public Scratch()
    {
        var data = folder.CreateSubdirectory("data");
        foreach (var file in new DirectoryInfo(Path.Combine(AppContext.BaseDirectory, "data")).GetFiles())
        {
            file.CopyTo(Path.Combine(data.FullName, file.Name));
        }

        Environment.CurrentDirectory = folder.FullName;
    }

    public void Dispose()
    {
        Environment.CurrentDirectory = AppContext.BaseDirectory;
        folder.Delete(recursive: true);
    }
}
