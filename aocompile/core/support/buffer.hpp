// A vector of plain data for the large arrays. It is charged to the task's memory limit. On Linux it grows by
// remapping, so that growth neither copies nor briefly doubles it, and it asks for huge pages, which halve the
// cost of a random access.
#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <span>
#include <type_traits>
#include <utility>

#include "support/meter.hpp"

namespace ao {

template <class T>
class Buffer {
    static_assert(std::is_trivially_copyable_v<T>);

  public:
    Buffer() = default;
    explicit Buffer(size_t size) : Buffer() { resize(size); }
    Buffer(Buffer&& other) noexcept { swap(other); }
    Buffer& operator=(Buffer other) noexcept {
        swap(other);
        return *this;
    }
    ~Buffer() {
        if (is_mapped(bytes_)) {
            munmap(data_, bytes_);
        } else {
            std::free(data_);
        }
        if (ledger_) ledger_->refund(bytes_);
    }

    static Buffer uninitialised(size_t size) {
        Buffer buffer;
        buffer.reserve(size);
        buffer.size_ = size;
        return buffer;
    }

    size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }
    T* data() { return data_; }
    const T* data() const { return data_; }
    T* begin() { return data_; }
    T* end() { return data_ + size_; }
    const T* begin() const { return data_; }
    const T* end() const { return data_ + size_; }
    T& operator[](size_t place) { return data_[place]; }
    const T& operator[](size_t place) const { return data_[place]; }
    T& back() { return data_[size_ - 1]; }
    bool operator==(const Buffer& other) const { return std::ranges::equal(*this, other); }

    void push_back(T element) {
        if (size_ == capacity_) [[unlikely]]
            grow(size_ + 1);
        data_[size_++] = element;
    }
    void append(std::span<const T> elements) {
        if (size_ + elements.size() > capacity_) [[unlikely]]
            grow(size_ + elements.size());
        for (const T& element : elements) data_[size_++] = element;
    }
    // Makes room for at least `size` elements, and takes all of it as its size. New elements are undefined.
    void extend(size_t size) {
        if (size > capacity_) grow(size);
        size_ = capacity_;
    }
    void truncate(size_t size) { size_ = size; }
    // New elements are all zero bytes.
    void resize(size_t size) {
        const bool fresh = bytes_ == 0;
        if (size > capacity_) fresh ? reserve(size) : grow(size);
        if (size > size_ && !(fresh && is_mapped(bytes_))) {
            std::memset(static_cast<void*>(data_ + size_), 0, (size - size_) * sizeof(T));
        }
        size_ = size;
    }

  private:
    static constexpr size_t kHugePage = 2 << 20;

    static bool is_mapped([[maybe_unused]] size_t bytes) {
#if defined(__linux__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
        return bytes >= 2 * kHugePage;
#else
        return false;
#endif
    }

    [[gnu::noinline]] void grow(size_t size) {
        reserve(std::max({size, size_t{16}, capacity_ + (is_mapped(bytes_) ? capacity_ / 4 : capacity_)}));
    }

    void reserve(size_t capacity) {
        size_t bytes = capacity * sizeof(T);
        if (bytes <= bytes_) return;
        if (is_mapped(bytes)) bytes = (bytes + kHugePage - 1) / kHugePage * kHugePage;
        if (bytes_ == 0) ledger_ = Meter::current().ledger;
        if (ledger_) ledger_->charge(bytes - bytes_);
        void* memory = is_mapped(bytes) ? map(bytes) : std::realloc(static_cast<void*>(data_), bytes);
        if (!memory) {
            if (ledger_) ledger_->refund(bytes - bytes_);
            throw OutOfMemory();
        }
        data_ = static_cast<T*>(memory);
        bytes_ = bytes;
        capacity_ = bytes / sizeof(T);
    }

    void* map([[maybe_unused]] size_t bytes) {
#ifdef __linux__
        void* memory = is_mapped(bytes_) ? mremap(data_, bytes_, bytes, MREMAP_MAYMOVE)
                                         : mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
        if (memory == MAP_FAILED) return nullptr;
        madvise(memory, bytes, MADV_HUGEPAGE);
        if (!is_mapped(bytes_) && data_) {
            std::memcpy(memory, data_, size_ * sizeof(T));
            std::free(data_);
        }
        return memory;
#else
        return nullptr;
#endif
    }

    void swap(Buffer& other) noexcept {
        std::swap(data_, other.data_);
        std::swap(size_, other.size_);
        std::swap(capacity_, other.capacity_);
        std::swap(bytes_, other.bytes_);
        std::swap(ledger_, other.ledger_);
    }

    T* data_ = nullptr;
    size_t size_ = 0, capacity_ = 0, bytes_ = 0;
    std::shared_ptr<Ledger> ledger_;
};

}  // namespace ao
