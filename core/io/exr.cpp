#include "io/exr.hpp"

#include <IexBaseExc.h>
#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfInputFile.h>
#include <ImfOutputFile.h>
#include <ImfStdIO.h>
#include <ImfThreading.h>
#include <half.h>

#include <algorithm>
#include <mutex>
#include <span>

#include "base/error.hpp"

namespace bonebake {
namespace {

constexpr std::array exr_channels{"R", "G", "B", "A"};

constexpr size_t rows_in_block = 16;  // that ZIP compresses together

// Interleaved RGBA whose first row is scanline `first`. A `row_length` of zero puts every scanline in one row.
template <typename Value>
Imf::FrameBuffer frame_buffer(std::vector<Value>& values, Imf::PixelType type, size_t first, size_t row_length) {
  Imf::FrameBuffer buffer;
  for (size_t channel = 0; channel < 4; ++channel) {
    const uintptr_t origin = reinterpret_cast<uintptr_t>(&values[channel]) - first * row_length * sizeof(Value);
    // NOLINTNEXTLINE(performance-no-int-to-ptr): OpenEXR wants the address of scanline 0, which lies outside
    char* base = reinterpret_cast<char*>(origin);
    buffer.insert(exr_channels.at(channel), Imf::Slice(type, base, 4 * sizeof(Value), row_length * sizeof(Value)));
  }
  return buffer;
}

// A string stream would hold a large file up to three times.
class StringOutput : public Imf::OStream {
 public:
  explicit StringOutput(std::string& bytes) : Imf::OStream("texture"), bytes_(bytes) {}

  void write(const char* data, int size) override {
    bytes_.replace(place_, size, data, size);
    place_ += size;
  }
  uint64_t tellp() override { return place_; }
  void seekp(uint64_t place) override { place_ = place; }

 private:
  std::string& bytes_;
  size_t place_ = 0;
};

// OpenEXR has one pool of threads for the process. Left running, it can hang Windows as the module unloads.
class BorrowedThreads {
 public:
  explicit BorrowedThreads(int count) : lock_(mutex()), are_ours_(count > 1 && Imf::globalThreadCount() == 0) {
    if (are_ours_) Imf::setGlobalThreadCount(count);
  }
  ~BorrowedThreads() {
    if (are_ours_) Imf::setGlobalThreadCount(0);
  }
  BorrowedThreads(const BorrowedThreads&) = delete;
  BorrowedThreads& operator=(const BorrowedThreads&) = delete;

 private:
  static std::mutex& mutex() {
    static std::mutex one;
    return one;
  }

  std::scoped_lock<std::mutex> lock_;
  bool are_ours_;
};

template <typename Value>
void write_rows(Imf::OutputFile& file, Imf::PixelType type, const Image& image, bool top_first, const Job& job) {
  // Enough blocks, and bytes, that threads seldom wait for each other.
  const size_t blocks = std::max<size_t>(4 * job.thread_count(), divide_up(16384, image.width));
  const size_t band = std::min(image.height, blocks * rows_in_block);
  std::vector<Value> values(band * image.width * 4);
  for (size_t first = 0; first < image.height; first += band) {
    if (job.cancelled) throw Cancelled();
    const size_t rows = std::min(band, image.height - first);
    auto next = values.begin();
    for (size_t line = first; line < first + rows; ++line) {
      for (const vec4& texel : std::span(&image[{0, top_first ? line : image.height - 1 - line}], image.width)) {
        for (int channel = 0; channel < 4; ++channel) *next++ = texel[channel];
      }
    }
    file.setFrameBuffer(frame_buffer(values, type, first, image.width * 4));
    file.writePixels(static_cast<int>(rows));
  }
}

}  // namespace

std::string write_exr(const Image& image, Precision precision, bool top_first, const Job& job) {
  require(!image.texels.empty(), "Skinning data in vertex colours has no texture to write.");
  const Imf::PixelType type = precision == Precision::Half ? Imf::HALF : Imf::FLOAT;
  Imf::Header header(static_cast<int>(image.width), static_cast<int>(image.height));
  header.compression() = Imf::ZIP_COMPRESSION;
  for (const char* name : exr_channels) header.channels().insert(name, Imf::Channel(type));
  std::string bytes;
  // A block that does not shrink is stored as it is, and memory that is never written costs nothing.
  bytes.reserve(image.texels.size() * texel_bytes(precision) + 16 * image.height + 1024);
  StringOutput stream(bytes);
  const auto threads = static_cast<int>(std::min(job.thread_count(), divide_up(image.height, rows_in_block)));
  const BorrowedThreads pool(threads);
  {
    // The file is complete only once it is closed.
    Imf::OutputFile file(stream, header, threads > 1 ? threads : 0);
    if (type == Imf::HALF) {
      write_rows<Imath::half>(file, type, image, top_first, job);
    } else {
      write_rows<float>(file, type, image, top_first, job);
    }
  }
  return bytes;
}

Image read_exr(std::string_view bytes, size_t width, size_t height, bool top_first) try {
  Imf::StdISStream stream;
  stream.str(std::string(bytes));
  Imf::InputFile file(stream, 0);
  const Imath::Box2i expected({0, 0}, {static_cast<int>(width) - 1, static_cast<int>(height) - 1});
  require(file.header().dataWindow() == expected, "it is not the ", width, " x ", height, " that the report gives");
  // OpenEXR would fill a missing channel with zeros.
  for (const char* name : exr_channels) {
    require(file.header().channels().findChannel(name) != nullptr, "it has no ", name, " channel");
  }
  require(file.isComplete(), "it is cut short");
  Image image(width, height);
  std::vector<float> row(width * 4);
  file.setFrameBuffer(frame_buffer(row, Imf::FLOAT, 0, 0));
  for (size_t line = 0; line < height; ++line) {
    file.readPixels(static_cast<int>(line));
    const size_t y = top_first ? line : height - 1 - line;
    for (size_t index = 0; index < row.size(); ++index) image[{index / 4, y}][static_cast<int>(index % 4)] = row[index];
  }
  return image;
} catch (const Iex::BaseExc&) {
  fail("it is damaged, or no EXR");
}

}  // namespace bonebake
