#include "table/common/row_blocks.h"

#include "base/array.h"
#include "base/error.h"

tf_status tf_row_blocks_add(tf_row_blocks *blocks, const tf_row_block *block, tf_error *err)
{
    if (blocks->count > 0 && blocks->block[blocks->count - 1].first == block->first)
        blocks->count--;
    if (!tf_array_reserve(&blocks->block, &blocks->room, blocks->count + 1, sizeof *block))
        return tf_no_memory(err);
    blocks->block[blocks->count++] = *block;
    return TF_OK;
}
