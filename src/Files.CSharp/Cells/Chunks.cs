namespace MixedModels.Files;

/// <summary>A list that grows by chunks, so that a long column is never copied or left half empty.</summary>
internal sealed class Chunks<T>
    where T : struct
{
    private const int Shift = 15;
    private const int Size = 1 << Shift;

    private readonly List<T[]> _full = [];
    private T[] _last = [];
    private int _used;

    public int Count => (_full.Count << Shift) + _used;

    public T this[int index] => (index >> Shift < _full.Count ? _full[index >> Shift] : _last)[index & (Size - 1)];

    public void Add(T item)
    {
        if (_used == _last.Length)
        {
            Grow();
        }

        _last[_used++] = item;
    }

    /// <summary>Moves the items to an array, and leaves the list empty.</summary>
    public T[] Drain()
    {
        var items = GC.AllocateUninitializedArray<T>(Count);
        for (var chunk = 0; chunk < _full.Count; chunk++)
        {
            _full[chunk].CopyTo(items, chunk << Shift);
        }

        Array.Copy(_last, 0, items, _full.Count << Shift, _used);
        _full.Clear();
        (_last, _used) = ([], 0);
        return items;
    }

    private void Grow()
    {
        if (_used < Size)
        {
            Array.Resize(ref _last, Math.Max(8, 4 * _used));
            return;
        }

        Limits.CheckRows(Count);
        _full.Add(_last);
        (_last, _used) = (new T[Size], 0);
    }
}
