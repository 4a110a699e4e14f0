// The meaning of the vector instructions that only move bytes. They add nothing to the program,
// unless a secret chooses between two lanes.
#include <algorithm>

#include "checker/x86/vector_operands.hpp"

namespace fieldforge::checker {
namespace {

class ShuffleUnit : VectorOperands {
 public:
  using VectorOperands::VectorOperands;

  bool run() {
    switch (instruction_.info.mnemonic) {
      case SSE_OR_AVX(MOVDQU):
      case SSE_OR_AVX(MOVUPS):
      case SSE_OR_AVX(MOVUPD):
      case ZYDIS_MNEMONIC_VMOVDQU8:
      case ZYDIS_MNEMONIC_VMOVDQU32:
      case ZYDIS_MNEMONIC_VMOVDQU64: move(false); break;
      case SSE_OR_AVX(MOVDQA):
      case SSE_OR_AVX(MOVAPS):
      case SSE_OR_AVX(MOVAPD):
      case ZYDIS_MNEMONIC_VMOVDQA32:
      case ZYDIS_MNEMONIC_VMOVDQA64: move(true); break;
      case ZYDIS_MNEMONIC_VZEROUPPER: clear_upper_parts(); break;

      case SSE_OR_AVX(MOVD): extract(4, 0); break;
      case SSE_OR_AVX(MOVQ): extract(8, 0); break;
      case SSE_OR_AVX(MOVHPS): move_half(1); break;
      case SSE_OR_AVX(MOVLPS): move_half(0); break;
      case SSE_OR_AVX(PEXTRQ):
      case ZYDIS_MNEMONIC_VEXTRACTI128:
      case ZYDIS_MNEMONIC_VEXTRACTF128:
      case ZYDIS_MNEMONIC_VEXTRACTI32X4:
      case ZYDIS_MNEMONIC_VEXTRACTI64X2:
      case ZYDIS_MNEMONIC_VEXTRACTI64X4: extract(size(), immediate()); break;
      case SSE_OR_AVX(PINSRQ):
      case ZYDIS_MNEMONIC_VINSERTI128:
      case ZYDIS_MNEMONIC_VINSERTF128:
      case ZYDIS_MNEMONIC_VINSERTI32X4:
      case ZYDIS_MNEMONIC_VINSERTI64X2:
      case ZYDIS_MNEMONIC_VINSERTI64X4: insert(immediate()); break;

      case ZYDIS_MNEMONIC_VPBROADCASTD: broadcast(4); break;
      case ZYDIS_MNEMONIC_VPBROADCASTQ:
      case ZYDIS_MNEMONIC_VBROADCASTSD: broadcast(8); break;
      case ZYDIS_MNEMONIC_VBROADCASTI128:
      case ZYDIS_MNEMONIC_VBROADCASTI32X4:
      case ZYDIS_MNEMONIC_VBROADCASTI64X2: broadcast(16); break;
      case ZYDIS_MNEMONIC_VBROADCASTI64X4: broadcast(32); break;

      case ZYDIS_MNEMONIC_VPBLENDMQ: put(get(2), 1); break;
      case ZYDIS_MNEMONIC_VPBLENDD: blend_doublewords(); break;
      case SSE_OR_AVX(MOVLHPS):
      case SSE_OR_AVX(PUNPCKLQDQ): interleave(first_, second_, 0); break;
      case SSE_OR_AVX(PUNPCKHQDQ): interleave(first_, second_, 1); break;
      case SSE_OR_AVX(MOVHLPS): interleave(second_, first_, 1); break;
      case SSE_OR_AVX(PSHUFD): shuffle_fours(4); break;
      case ZYDIS_MNEMONIC_VSHUFI64X2: shuffle_blocks(); break;
      case ZYDIS_MNEMONIC_VPERM2I128: permute_blocks(); break;
      case ZYDIS_MNEMONIC_VALIGNQ: align(size(), 8 * immediate() % size()); break;
      case SSE_OR_AVX(PALIGNR): align(16, immediate()); break;
      case SSE_OR_AVX(PSRLDQ): shift_blocks(immediate()); break;
      case SSE_OR_AVX(PSLLDQ): shift_blocks(-immediate()); break;
      case ZYDIS_MNEMONIC_VPERMQ: permute_one_source(); break;
      case ZYDIS_MNEMONIC_VPERMT2Q: permute(get(1), both(0, 2)); break;
      case ZYDIS_MNEMONIC_VPERMI2Q: permute(get(0), both(1, 2)); break;
      default: return false;
    }
    return true;
  }

 private:
  Bytes both(std::size_t low, std::size_t high) {
    Bytes bytes = get(low);
    append(bytes, get(high));
    return bytes;
  }

  // Counts the bytes in elements of this width. Processors ignore an index's upper bits.
  static std::span<const Byte> element(const Bytes& bytes, std::size_t width, std::uint64_t index) {
    return piece(bytes, index * width % bytes.size(), width);
  }

  // Element i of the result is the source's element `index_of(i)`.
  void rearrange(const Bytes& source, std::size_t width, const auto& index_of) {
    Bytes result;
    for (std::size_t i = 0; i < size() / width; ++i)
      append(result, element(source, width, index_of(i)));
    put(std::move(result));
  }

  void clear_upper_parts() {
    for (ZyanU8 id = 0; id < 16; ++id) {
      Bytes bytes = state_.read(ZydisRegisterEncode(ZYDIS_REGCLASS_XMM, id));
      fill_with_zeros(bytes, 64);
      state_.write(ZydisRegisterEncode(ZYDIS_REGCLASS_ZMM, id), bytes);
    }
  }

  void extract(std::size_t width, std::size_t index) {
    Bytes result;
    append(result, element(get(1), width, index));
    put(std::move(result));
  }

  void insert(std::size_t index) {
    Bytes bytes = get(first_);
    const Bytes part = get(second_);
    const auto place = element(bytes, part.size(), index);
    std::ranges::copy(part, bytes.begin() + (place.data() - bytes.data()));
    put(std::move(bytes));
  }

  void move_half(std::size_t index) { is_memory(0) ? extract(8, index) : insert(index); }

  void broadcast(std::size_t width) {
    rearrange(get(1), width, [](std::size_t) { return 0U; });
  }

  void blend_doublewords() {
    rearrange(both(1, 2), 4,
              [&](std::size_t i) { return i + (immediate() >> i & 1) * size() / 4; });
  }

  // Each 16 bytes get the same half of those of x, and then of y.
  void interleave(std::size_t x, std::size_t y, std::size_t half) {
    const Bytes sources = both(x, y);
    Bytes result;
    for (std::size_t i = 0; i < sources.size() / 16; ++i) {
      append(result, element(sources, 8, i % 2 * sources.size() / 16 + i / 2 * 2 + half));
    }
    put(std::move(result));
  }

  void shuffle_fours(std::size_t width) {
    rearrange(get(1), width,
              [&](std::size_t i) { return i / 4 * 4 + (immediate() >> i % 4 * 2 & 3); });
  }

  // The low half of the result comes from the first source, and the high half from the second.
  void shuffle_blocks() {
    const std::size_t blocks = size() / 16;
    const std::size_t bits = blocks / 2;
    rearrange(both(1, 2), 16, [&](std::size_t i) {
      return (i < blocks / 2 ? 0 : blocks) + (immediate() >> i * bits) % blocks;
    });
  }

  void permute_blocks() {
    Bytes sources = both(1, 2);
    fill_with_zeros(sources, 80);
    rearrange(sources, 16, [&](std::size_t i) {
      const std::size_t control = immediate() >> 4 * i;
      return (control & 8) != 0 ? 4 : control & 3;
    });
  }

  // In each block, the pair first:second is shifted right by some bytes.
  void align(std::size_t block, std::size_t count) {
    const Bytes high = get(first_);
    const Bytes low = get(second_);
    Bytes result;
    for (std::size_t at = 0; at < size(); at += block) {
      Bytes pair;
      append(pair, piece(low, at, block));
      append(pair, piece(high, at, block));
      fill_with_zeros(pair, count + block);
      append(result, piece(pair, count, block));
    }
    put(std::move(result));
  }

  // Each 16 bytes are shifted right by some bytes. A count that has wrapped shifts them left.
  void shift_blocks(std::size_t count) {
    Bytes source = get(first_);
    fill_with_zeros(source, size() + 1);
    rearrange(source, 1, [&](std::size_t i) { return i % 16 + count < 16 ? i + count : size(); });
  }

  void permute_one_source() {
    if (instruction_.operands[2].type == ZYDIS_OPERAND_TYPE_IMMEDIATE) return shuffle_fours(8);
    permute(get(1), get(2));
  }

  std::span<const Byte> lane_at(const Bytes& table, const Datum& index) {
    const auto number = trace_.constant_in(index);
    if (!number) throw unmodelled("an index that is neither a constant nor one of two constants");
    return element(table, 8, *number);
  }

  void permute(const Bytes& indexes, const Bytes& table) {
    Bytes result;
    for (std::size_t i = 0; i < size() / 8; ++i) {
      const Datum index = lane(indexes, i);
      if (const auto choice = trace_.choice_in(index)) {
        const Datum if_zero = trace_.join(lane_at(table, choice->if_zero));
        const Datum otherwise = trace_.join(lane_at(table, choice->otherwise));
        append(result, bytes_of(trace_.select(choice->condition, if_zero, otherwise)));
      } else {
        append(result, lane_at(table, index));
      }
    }
    put(std::move(result));
  }
};

}  // namespace

bool run_shuffle(State& state, const Decoded& instruction) {
  return ShuffleUnit(state, instruction).run();
}

}  // namespace fieldforge::checker
