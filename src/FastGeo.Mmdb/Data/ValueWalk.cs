namespace FastGeo.Mmdb.Data;

/// <summary>Visits a whole value once, in order, within the limits of <see cref="RecordCost"/>.</summary>
internal abstract class ValueWalk(DataSection data)
{
    private RecordCost _cost;

    protected DataSection Data => data;

    /// <summary>Visits the value at an offset, and returns the offset after it.</summary>
    public long Visit(long offset, int depth = 0)
    {
        if (depth > RecordCost.MaxDepth)
            throw RecordCost.TooDeep(data, offset);

        var field = data.Resolve(offset);
        _cost = _cost.Add(RecordCost.Of(field), data, offset);
        var next = field.End;
        if (field.IsContainer)
        {
            Open(field);
            for (var entry = 0; entry < field.Size; entry++)
            {
                if (field.Kind == MmdbKind.Map)
                {
                    var key = data.ReadKey(ref next);
                    _cost = _cost.Add(RecordCost.Of(key), data, offset);
                    Key(key);
                }

                next = Visit(next, depth + 1);
            }

            Close(field);
        }
        else
        {
            Scalar(field);
        }

        return data.Read(offset) is { Kind: Field.Pointer } pointer ? pointer.Payload : next;
    }

    protected abstract void Open(Field container);

    protected abstract void Key(Field key);

    protected abstract void Scalar(Field value);

    protected abstract void Close(Field container);
}
