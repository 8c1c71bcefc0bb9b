namespace MixedModels.Files;

/// <summary>A stream whose first bytes can be looked at, even if it is a pipe. It leaves its source open.</summary>
internal sealed class PeekedStream : ForwardStream
{
    private readonly Stream _source;
    private readonly byte[] _start = new byte[1024];
    private readonly int _length;
    private int _used;

    public PeekedStream(Stream source)
    {
        _source = source;
        _length = source.ReadAtLeast(_start, _start.Length, throwOnEndOfStream: false);
    }

    public ReadOnlySpan<byte> Start => _start.AsSpan(0, _length);

    /// <summary>Whether <see cref="Seekable"/> costs no copy.</summary>
    public bool IsFile => _source.CanSeek && _source.Position == _length;

    public override int Read(Span<byte> buffer)
    {
        if (_used == _length)
        {
            return _source.Read(buffer);
        }

        var count = Math.Min(buffer.Length, _length - _used);
        Start.Slice(_used, count).CopyTo(buffer);
        _used += count;
        return count;
    }

    /// <summary>
    /// The whole content, in place of reading this stream, for formats that keep an index at their end.
    /// </summary>
    public Stream Seekable()
    {
        if (IsFile)
        {
            _source.Position = 0;
            return _source;
        }

        var copy = new MemoryStream();
        CopyTo(copy);
        copy.Position = 0;
        return copy;
    }
}
