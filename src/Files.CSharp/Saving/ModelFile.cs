using MixedModels.Core;

namespace MixedModels.Files;

/// <summary>Saved models in files and streams.</summary>
internal static class ModelFile
{
    public static void Write(Fit fit, Stream stream) => stream.Write(SavedFit.write(fit.Analysis).Span);

    /// <summary>Writes beside the file and then renames, so a reader never sees part of a model.</summary>
    public static void Write(Fit fit, string path)
    {
        var json = SavedFit.write(fit.Analysis);
        Explained("written to", path, () =>
        {
            var target = Target(path);
            var draft = Path.Combine(target.DirectoryName ?? "", "." + Path.GetRandomFileName());
            try
            {
                using (var stream = new FileStream(draft, Creation(target)))
                {
                    stream.Write(json.Span);
                    stream.Flush(flushToDisk: true);
                }

                File.Move(draft, target.FullName, overwrite: true);
                return target;
            }
            finally
            {
                if (File.Exists(draft))
                {
                    File.Delete(draft);
                }
            }
        });
    }

    public static Fit Read(Stream stream) => new(SavedFit.read(Content(stream)));

    public static Fit Read(string path) => new(SavedFit.read(Explained("read from", path, () =>
    {
        using var stream = File.OpenRead(path);
        return Content(stream);
    })));

    private static ReadOnlyMemory<byte> Content(Stream stream)
    {
        using var content = new MemoryStream();
        var chunk = new byte[1 << 16];
        for (int count; (count = stream.Read(chunk)) > 0;)
        {
            if ((stream.CanSeek ? stream.Length - stream.Position : 0) + content.Length + count > SavedFit.MostBytes)
            {
                throw new InputException($"This is not a saved model: none has more than {SavedFit.MostBytes} bytes.");
            }

            content.Write(chunk, 0, count);
        }

        return content.GetBuffer().AsMemory(0, (int)content.Length);
    }

    /// <summary>The file to replace. A rename would replace a link itself, or a device.</summary>
    private static FileInfo Target(string path)
    {
        var named = new FileInfo(path);
        var target = named.LinkTarget is null ? named : new FileInfo(named.ResolveLinkTarget(true)!.FullName);
        return named.DirectoryName == "/dev" || target.DirectoryName == "/dev"
            ? throw new IOException("It is a device, and a model needs a file.")
            : target;
    }

    /// <summary>A model holds its subjects' data, so one that replaces another is no more widely readable.</summary>
    private static FileStreamOptions Creation(FileInfo target)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (target.Exists && !OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = target.UnixFileMode;
        }

        return options;
    }

    private static T Explained<T>(string verb, string path, Func<T> action)
    {
        try
        {
            return action();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause = error switch
            {
                _ when Directory.Exists(path) => "It is a folder. Give the name of a file.",
                FileNotFoundException => "There is no such file. Check its name.",
                DirectoryNotFoundException => "Its folder does not exist. Check the name, or create the folder.",
                UnauthorizedAccessException => "Permission is denied. Choose another place, or change the permissions.",
                ArgumentException => "That is not the name of a file.",
                _ => error.Message,
            };
            throw new InputException($"The model cannot be {verb} '{path}'. {cause}");
        }
    }
}
